import { type AST, parseTOML } from "toml-eslint-parser";
import { getOwn } from "../../base/values/table.js";
import { toml } from "../../index.js";
import { divide, LICENCE } from "./gaps.js";
import { type Piece, piecesOf } from "./pieces.js";
import {
  addEntry,
  type Entry,
  type KeySpan,
  lineUp,
  newEntry,
  newPart,
  type Part,
  partAt,
  type Span,
  type Tree,
} from "./tree.js";

export interface TomlTree extends Tree {
  /** The tables that have a header, in the order of the text. */
  sections: Part[];
  /** The end of the lines that must stay first, such as `#!`, `#:schema` and a licence. */
  start: number;
}

/** The tree of a text that `toml` has parsed as `document`. The text starts with a line end. */
export function tomlTree(text: string, document: unknown): TomlTree {
  const root = newPart(document);
  const sections: Part[] = [];
  const lines: Entry[] = [];
  let piece: Piece;
  /** The value of the latest line, which the next piece may go on with. */
  let lastValue = root;

  const spanOf = ({ range }: AST.TOMLNode): Span => {
    const start = range[0] + piece.offset;
    return { start, end: piece.longStrings.get(start) ?? range[1] + piece.offset };
  };

  const keyOf = (node: AST.TOMLBare | AST.TOMLQuoted): KeySpan => {
    const { start, end } = spanOf(node);
    if (node.type === "TOMLBare") return { start, end, name: node.name };
    const name = piece.longStrings.has(start) ? getOwn(toml.parse(`_=${text.slice(start, end)}`), "_") : node.value;
    return { start, end, name: name as string };
  };

  /** Follows a dotted key from a table. An array on the way stands for its last item. */
  const follow = (table: Part, dotted: AST.TOMLKey, isPair: boolean): [Part, KeySpan[]] => {
    const keys = dotted.keys.map(keyOf);
    let part = table;
    for (const key of keys) {
      if (Array.isArray(part.value)) part = partAt(part, (part.parts?.size ?? 0) - 1);
      if (isPair && part !== table) part.isDotted = true;
      part = partAt(part, key.name, key);
    }
    return [part, keys];
  };

  const addValue = (owner: Part, part: Part, keys: KeySpan[], node: AST.TOMLContentNode): Part => {
    const { start, end } = spanOf(node);
    addEntry(newEntry(owner, part, keys, start, end));
    if (node.type !== "TOMLValue") fill(part, node);
    return part;
  };

  const addPair = (table: Part, pair: AST.TOMLKeyValue): Part =>
    addValue(table, ...follow(table, pair.key, true), pair.value);

  const fill = (part: Part, node: AST.TOMLArray | AST.TOMLInlineTable): void => {
    if (node.type === "TOMLInlineTable") for (const pair of node.body) addPair(part, pair);
    else for (const item of node.elements) addValue(part, partAt(part, part.parts?.size ?? 0), [], item);
    const entry = part.entry as Entry;
    entry.end = spanOf(node).end;
    // A long array comes in several pieces.
    const isWhole = node.type === "TOMLInlineTable" || part.parts?.size === (part.value as unknown[]).length;
    if (isWhole) lineUp(part.entries, entry.valueStart + 1, entry.end - 1);
  };

  const addLine = (node: AST.TOMLKeyValue | AST.TOMLTable): void => {
    if (node.type === "TOMLKeyValue") {
      lastValue = addPair(sections.at(-1) ?? root, node);
      lines.push(lastValue.entry as Entry);
      return;
    }
    const [named, keys] = follow(root, node.key, false);
    const table = node.kind === "array" ? partAt(named, named.parts?.size ?? 0) : named;
    const end = text.indexOf("]", keys.at(-1)?.end) + (node.kind === "array" ? 2 : 1);
    table.header = { ...newEntry(root, table, keys, end, end), start: spanOf(node).start };
    sections.push(table);
    lines.push(table.header);
    node.body.forEach(addLine);
  };

  for (piece of piecesOf(text)) {
    const { body } = parseTOML(piece.text, { tomlVersion: "1.1" }).body[0];
    if (piece.goesOn) fill(lastValue, (body[0] as AST.TOMLKeyValue).value as AST.TOMLArray);
    else body.forEach(addLine);
  }
  const start = endOfPreamble(text, lines[0]);
  lineUp(lines, start, text.length);
  return { text, root, sections, start };
}

const DIRECTIVES = /^(?:\r?\n#[!:][^\r\n]*)*/;

/** A licence that stands directly above the first entry is the file's, up to the last line that speaks of it. */
function endOfPreamble(text: string, first: Entry | undefined): number {
  const start = DIRECTIVES.exec(text)?.[0].length ?? 0;
  const { above } = divide(text.slice(start, first?.start), first !== undefined);
  if (!LICENCE.test(above)) return start;
  const lastLine = above.split(/\r?\n/).findLast((line) => LICENCE.test(line) || /licen[cs]e|rights/i.test(line)) ?? "";
  return text.lastIndexOf(lastLine, first?.start) + lastLine.length;
}
