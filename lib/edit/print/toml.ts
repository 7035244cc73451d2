// Writes a TOML document line by line.
import type { Plan } from "../match/origins.js";
import type { Target } from "../match/target.js";
import type { TomlTree } from "../syntax/toml.js";
import type { Entry, Part } from "../syntax/tree.js";
import { rowText } from "./brackets.js";
import { divide, indentAfter, tailText } from "./gaps.js";
import { TOML_LANGUAGE } from "./languages.js";
import { type Page, pageOf } from "./page.js";
import { commentsOf, keyText, type Row, reindent } from "./rows.js";
import { contentsOf, type Section } from "./sections.js";
import { gapsOf, hasBlankLine, lineEndsOf, type Slot, slotsOf } from "./spacing.js";
import { indentOf, modelOf, sampleOf } from "./style.js";

/** Every line is written with the line end before it, so the tree's text and the result start with one. */
export function tomlText(tree: TomlTree, { root, fates }: Plan, lineEnd: string): string {
  const page = pageOf(tree, TOML_LANGUAGE, lineEnd);
  const { rows, sections } = contentsOf(page, root, [], tree.root);
  const endings = endingsOf(tree);
  const bodyText = (rows: Row[], table: Part | undefined, indent: string, neighbour?: Entry): string => {
    const comments = (table && endings.get(table)?.comments) ?? "";
    const lines = linesText(page, rows, table?.entries ?? [], indent, neighbour);
    if (table?.entries) return lines + comments;
    // A comment that opens the file stays apart from the first key.
    return comments + (table === tree.root && comments && lines ? lineEnd : "") + lines;
  };

  const hasSurvived = (part?: Part): boolean => !!part && (fates.get(part)?.isIntact ?? hasSurvived(part.parent));
  const kept = new Set(sections.map(({ table }) => table.origin));
  const slots = tree.sections.map((table, index): Slot => {
    // Comments that stand apart go with their table, unless some of it lives on elsewhere.
    const livesOn =
      !kept.has(table) && (hasSurvived(table) || [...(table.parts?.values() ?? [])].some((part) => fates.has(part)));
    const comments = livesOn ? bodyText([], table, "").trim() : "";
    const { gap } = endings.get(tree.sections[index - 1] ?? tree.root) as Ending;
    return { start: (table.header as Entry).start, gap: gap + (comments && comments + lineEnd + lineEnd) };
  });
  const { before, rest } = gapsOf(slots, sections);
  const spacerAfter = spacer(tree.root.entries ? slots : slots.slice(1), lineEnd);

  let text = tree.text.slice(0, tree.start) + bodyText(rows, tree.root, "");
  sections.forEach((section, index) => {
    const { table } = section;
    const own = table.origin?.header && table.origin;
    const { model, indent } = headerStyle(page, table);
    let gap = lineEndsOf(before[index] ?? spacerAfter(model));
    // The first header may have gained lines above it, or lost them.
    if (!text) gap = gap.replace(tree.root.entries || !slots.length ? /^\s*\n/ : /^\r?\n/, lineEnd);
    else if (!index && rows.length && !tree.root.entries && !hasBlankLine(gap)) gap = lineEnd + gap;
    const { lead, tail } = commentsOf(page, table, indent);
    const first = model?.entries?.[0];
    const rowIndent = reindent(
      `\n${indentOf(page, first ?? model?.header)}`,
      indentOf(page, model?.header),
      indent,
    ).slice(1);
    text += gap + indent + lead + headerText(page, section, model?.header);
    if (section.rows) text += tailText(tail) + bodyText(section.rows, own, rowIndent, first);
    else text += tree.text.slice(own?.header?.end, endings.get(own as Part)?.end);
  });
  text += rest + endings.get(tree.sections.at(-1) ?? tree.root)?.gap;
  const hasFirstLines = !tree.root.parts && (rows.length || sections.length);
  return hasFirstLines && !text.endsWith("\n") ? text + lineEnd : text;
}

interface Ending {
  /** The comment lines directly below a table's last line, which are the table's. */
  comments: string;
  end: number;
  gap: string;
}

/** What follows each table, the top-level one included. */
function endingsOf({ text, root, sections, start }: TomlTree): Map<Part, Ending> {
  const entries = [root, ...sections].map((table, index): [Part, Ending] => {
    const [last, next] = [table.entries?.at(-1) ?? table.header, sections[index]?.header];
    const from = last?.end ?? start;
    const { tail, gap } = divide(text.slice(from, next?.start), !!next);
    const comments = gap.slice(0, gap.search(/\r?\n(?![ \t]*#)|$/));
    return [table, { comments, end: from + tailText(tail).length + comments.length, gap: gap.slice(comments.length) }];
  });
  return new Map(entries);
}

/** Gives the gap before a new header: a blank line, unless its model or the whole document does without. */
function spacer(slots: Slot[], lineEnd: string): (model: Part | undefined) => string {
  const areApart = new Map(slots.map(({ start, gap }) => [start, hasBlankLine(gap)]));
  const isUsual = !slots.length || [...areApart.values()].includes(true);
  return (model) => lineEnd.repeat((areApart.get(model?.header?.start ?? -1) ?? isUsual) ? 2 : 1);
}

/** A header is written like its own old self, like its neighbours', or else like that of the table it is in. */
function headerStyle(page: Page, table: Target): { model: Part | undefined; indent: string } {
  const found = modelOf(page, table);
  if (found?.header) return { model: found, indent: indentOf(page, found.header) };
  if (!table.parent) return { model: undefined, indent: "" };
  const { model, indent } = headerStyle(page, table.parent);
  const step = indentOf(page, model?.entries?.[0]).slice(indentOf(page, model?.header).length);
  const nests = !Array.isArray(table.value) && sampleOf(page, "indented header");
  return { model, indent: nests ? indent + step : indent };
}

function headerText(page: Page, { table, keys }: Section, model: Entry | undefined): string {
  const padding = (from?: number, to?: number): string =>
    model ? page.text.slice(from, to).replace(/[[\]]/g, "") : "";
  const [left, right] = [padding(model?.start, model?.keys[0]?.start), padding(model?.keys.at(-1)?.end, model?.end)];
  const name = left + keyText(page, keys, table.origin?.header, undefined) + right;
  return typeof table.key === "number" ? `[[${name}]]` : `[${name}]`;
}

/** The rows under one header, in place of `entries`. */
function linesText(page: Page, rows: Row[], entries: Entry[], firstIndent: string, model: Entry | undefined): string {
  const { before, rest } = gapsOf(slotsOf(page.text, entries), rows);
  let neighbour = entries[0] ?? model;
  let indent = firstIndent;
  const lines = rows.map((row, index) => {
    const gap = before[index] ?? page.lineEnd + indent;
    indent = indentAfter(gap) ?? "";
    if (row.slot !== undefined) neighbour = row.target.origin?.entry;
    const { lead, tail } = commentsOf(page, row.target, indent);
    const pair = rowText(page, row, { indent, isOwn: true }, neighbour);
    const homeless = page.homeless.splice(0).map((comment) => comment + page.lineEnd + indent);
    return gap + lead + homeless.join("") + pair + tailText(tail);
  });
  return lines.join("") + rest;
}
