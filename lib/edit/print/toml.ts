// Writes a TOML document line by line.
import type { Plan } from "../match/index.js";
import type { Target } from "../match/target.js";
import type { TomlTree } from "../syntax/toml.js";
import type { Entry, Part } from "../syntax/tree.js";
import { rowText } from "./brackets.js";
import { divide, indentAfter, tailText } from "./gaps.js";
import { TOML_LANGUAGE } from "./languages.js";
import { type Page, pageOf } from "./page.js";
import { commentsOf, keyText, type Row } from "./rows.js";
import { contentsOf, type Section } from "./sections.js";
import { gapsOf, hasBlankLine, lineEndsOf, type Slot, slotsOf } from "./spacing.js";
import { indentOf, modelOf, sampleOf } from "./style.js";

/** Every line is written with the line end before it, so the tree's text and the result start with one. */
export function tomlText(tree: TomlTree, plan: Plan, lineEnd: string): string {
  const page = { ...pageOf(tree, TOML_LANGUAGE, lineEnd), endings: endingsOf(tree) };
  const { rows, sections } = contentsOf(page, plan.root, [], tree.root);
  const kept = new Set(sections.map(({ table }) => table.origin));
  const slots = tree.sections.map((table, index): Slot => {
    // Comments that stand apart go with their table, unless some of it lives on elsewhere.
    const comments = !kept.has(table) && livesOn(table, plan) ? bodyText(page, [], table, "").trim() : "";
    const { gap } = page.endings.get(tree.sections[index - 1] ?? tree.root) as Ending;
    return { start: (table.header as Entry).start, gap: gap + (comments && comments + lineEnd + lineEnd) };
  });
  const { before, rest } = gapsOf(slots, sections);
  const [hadTopKeys, hasTopKeys] = [tree.root.entries !== undefined, rows.length > 0];
  const newGap = spacer(hadTopKeys ? slots : slots.slice(1), lineEnd);

  let text = tree.text.slice(0, tree.start) + bodyText(page, rows, tree.root, "");
  sections.forEach((section, index) => {
    const style = headerStyle(page, section.table);
    let gap = lineEndsOf(before[index] ?? newGap(style.model));
    // A header that now opens the text has no blank line above it. One that gained or lost the keys above it has one.
    if (!text && (hadTopKeys || !slots.length)) gap = gap.replace(/^\s*\n/, lineEnd);
    else if (index === 0 && text && hasTopKeys !== hadTopKeys && !hasBlankLine(gap)) gap = lineEnd + gap;
    text += gap + sectionText(page, section, style);
  });
  text += rest + page.endings.get(tree.sections.at(-1) ?? tree.root)?.gap;
  const hasFirstLines = !tree.root.parts && (hasTopKeys || sections.length > 0);
  return hasFirstLines && !text.endsWith("\n") ? text + lineEnd : text;
}

interface TomlPage extends Page {
  endings: Map<Part | undefined, Ending>;
}

function sectionText(page: TomlPage, section: Section, { model, indent }: HeaderStyle): string {
  const { table, rows } = section;
  const own = table.origin?.header && table.origin;
  const { lead, tail } = commentsOf(page, table, indent);
  const header = indent + lead + headerText(page, section, model?.header);
  if (!rows) return header + page.text.slice(own?.header?.end, page.endings.get(own)?.end);
  return header + tailText(tail) + bodyText(page, rows, own, indent + stepUnder(page, model), model?.entries?.[0]);
}

/** What follows the header that `table` had, or the start of the text. */
function bodyText(page: TomlPage, rows: Row[], table: Part | undefined, indent: string, neighbour?: Entry): string {
  const comments = page.endings.get(table)?.comments ?? "";
  const lines = linesText(page, rows, table?.entries ?? [], indent, neighbour);
  if (table?.entries) return lines + comments;
  // A comment that opens the file stays apart from the first key.
  return comments + (table === page.root && comments && lines ? page.lineEnd : "") + lines;
}

/** Whether an old table, or any of its keys, is somewhere in the new document. */
function livesOn(table: Part, { fates }: Plan): boolean {
  const isIntact = (part?: Part): boolean => !!part && (fates.get(part)?.isIntact ?? isIntact(part.parent));
  return isIntact(table) || [...(table.parts?.values() ?? [])].some((part) => fates.has(part));
}

interface Ending {
  /** The comment lines directly below a table's last line, which are the table's. */
  comments: string;
  /** Where those comments end. */
  end: number;
  /** The rest, up to the next header's own comments. */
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

interface HeaderStyle {
  model: Part | undefined;
  indent: string;
}

/** A header is written like its own old self, like its neighbours', or else like that of the table it is in. */
function headerStyle(page: Page, table: Target): HeaderStyle {
  const found = modelOf(page, table);
  if (found?.header) return { model: found, indent: indentOf(page, found.header) };
  if (!table.parent) return { model: undefined, indent: "" };
  const { model, indent } = headerStyle(page, table.parent);
  const nests = !Array.isArray(table.value) && sampleOf(page, "indented header");
  return { model, indent: nests ? indent + stepUnder(page, model) : indent };
}

/** How much further than its header a table's keys are indented. */
function stepUnder(page: Page, table: Part | undefined): string {
  return indentOf(page, table?.entries?.[0]).slice(indentOf(page, table?.header).length);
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
