import { type Format, json, jsonc, toml } from "../index.js";
import type { Chains } from "./match/chain.js";
import { planOf } from "./match/origins.js";
import { valueText } from "./print/brackets.js";
import { JSON_LANGUAGE } from "./print/languages.js";
import { pageOf } from "./print/page.js";
import { tomlText } from "./print/toml.js";
import { jsonTree } from "./syntax/json.js";
import { piecesOf } from "./syntax/pieces.js";
import { tomlTree } from "./syntax/toml.js";
import type { Entry } from "./syntax/tree.js";

/** Changes a text that parses as `before` into one that parses as `after`. */
export type Editor = (text: string, before: unknown, after: unknown, chains: Chains) => string;

export function editorOf(format: Format): Editor | undefined {
  return format === toml ? editToml : format === json || format === jsonc ? editJson : undefined;
}

/** The most heap that an edit takes. The factors are measured on the worst shapes, with every value changed. */
export function bytesToEdit(format: Format, text: string, values: number): number {
  if (format !== toml) return 16 * text.length + 800 * values;
  let longest = 0;
  // Long strings are blanked in a piece, and blanks cost the parser nothing.
  for (const piece of piecesOf(text)) longest = Math.max(longest, piece.text.replace(/ +/g, " ").length);
  return 16 * text.length + 1100 * values + 600 * longest;
}

const editToml: Editor = (text, before, after, chains) => {
  // With a line end before it, the first line is like any other.
  const lineEnd = lineEndOf(text);
  const tree = tomlTree(lineEnd + text, before);
  return tomlText(tree, planOf(tree.root, after, chains), lineEnd).replace(/^\r?\n/, "");
};

const editJson: Editor = (text, before, after, chains) => {
  const tree = jsonTree(text, before);
  const { start, end } = tree.root.entry as Entry;
  const page = pageOf(tree, JSON_LANGUAGE, lineEndOf(text));
  const value = valueText(page, planOf(tree.root, after, chains).root, { indent: "", isOwn: true });
  return text.slice(0, start) + value + text.slice(end);
};

/** The line end that most lines have. */
function lineEndOf(text: string): string {
  let lead = 0;
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) lead += text[at - 1] === "\r" ? 1 : -1;
  return lead > 0 ? "\r\n" : "\n";
}
