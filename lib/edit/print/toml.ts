// Writes a TOML document line by line.
import type { Plan } from "../match/origins.js";
import type { TomlTree } from "../syntax/toml.js";
import type { Entry, Part } from "../syntax/tree.js";
import { rowText } from "./brackets.js";
import { indentAfter, spaceAfter, spaceBefore, tailText } from "./gaps.js";
import { TOML_LANGUAGE } from "./languages.js";
import { type Page, pageOf } from "./page.js";
import { commentsOf, gapsOf, keyText, type Row, type Slot } from "./rows.js";
import { contentsOf, type Section } from "./sections.js";
import { indentOf, modelOf } from "./style.js";

/** The comment lines directly below a table's last line are the table's. */
const COMMENTS_BELOW = /^(?:\r?\n[ \t]*#[^\r\n]*)*/;

export function tomlText(tree: TomlTree, { root, fates }: Plan, lineEnd: string): string {
  const page = pageOf(tree, TOML_LANGUAGE, lineEnd);
  const { text, start } = tree;
  const { rows, sections } = contentsOf(page, root, [], tree.root);

  // The gap after each table, the top-level one included.
  const tables = [tree.root, ...tree.sections];
  const gapsAfter = tables.map((table, index) => {
    const [last, next] = [table.entries?.at(-1) ?? table.header, tables[index + 1]?.header];
    return last ? spaceAfter(text, last).gap : next ? spaceBefore(text, next).gap : text.slice(start);
  });
  const below = new Map(
    tables.map((table, index) => [table, COMMENTS_BELOW.exec(gapsAfter[index] as string)?.[0] ?? ""]),
  );
  const gapAfter = (index: number): string =>
    (gapsAfter[index] as string).slice(below.get(tables[index] as Part)?.length);

  const body = (rows: Row[], table: Part | undefined, model: Part | undefined): string => {
    const comments = (table && below.get(table)) ?? "";
    const lines = linesText(page, rows, table?.entries ?? [], model);
    if (table?.entries) return lines + comments;
    // A comment that opens the file stays apart from the first key.
    return comments + (table === tree.root && comments && lines ? lineEnd : "") + lines;
  };

  const kept = new Set(sections.map(({ table }) => table.origin));
  const slots = tree.sections.map((table, index): Slot => {
    const isKept = kept.has(table);
    // Comments that stand apart go with their table, unless some of it lives on elsewhere.
    const livesOn =
      !isKept && [table, ...(table.parts?.values() ?? [])].some((part) => fates.get(part)?.origin && part !== table);
    const comments = livesOn ? body([], table, undefined).trim() : "";
    return { gap: gapAfter(index) + (comments && comments + lineEnd + lineEnd), isKept };
  });

  const top = text.slice(0, start) + body(rows, tree.root, undefined);
  const lastGap = slots.length > 1 || tree.root.entries ? slots.at(-1)?.gap : undefined;
  const between = lastGap && !lastGap.trim() ? lastGap.slice(0, lastGap.lastIndexOf("\n") + 1) : lineEnd + lineEnd;
  const wasEmpty = !tree.root.entries && !slots.length;
  const spacing = { first: top ? between : lineEnd, between, last: gapAfter(slots.length) };
  const gaps = gapsOf(
    slots,
    sections.map(({ table }) => !!table.origin?.header),
    spacing,
    "",
  );
  if (sections.length && !top && tree.root.entries) gaps[0] = lineEnd + gaps[0]?.replace(/^\s*\n/, "");
  if (sections.length && rows.length && !tree.root.entries && !/\n\s*\n/.test(gaps[0] as string))
    gaps[0] = lineEnd + gaps[0];

  const written = sections.map((section, index) => {
    const { table, rows } = section;
    const own = table.origin?.header && table.origin;
    const found = modelOf(page, table);
    const model = found?.header ? found : undefined;
    let gap = gaps[index] as string;
    if (!own || !gap.trim()) gap = gap.slice(0, gap.lastIndexOf("\n") + 1) + indentOf(page, model?.header);
    const { lead, tail } = commentsOf(page, table, indentAfter(gap) ?? "");
    return gap + lead + headerText(page, section, model) + tailText(tail) + body(rows, own, model);
  });
  const whole = top + written.join("") + gaps.at(-1);
  return wasEmpty && (rows.length || sections.length) && !whole.endsWith("\n") ? whole + lineEnd : whole;
}

function headerText(page: Page, { table, keys }: Section, model: Part | undefined): string {
  const header = model?.header;
  const [left, right] = header
    ? [page.text.slice(header.start, header.keys[0]?.start), page.text.slice(header.keys.at(-1)?.end, header.end)]
    : ["", ""];
  const depth = typeof table.key === "number" ? 2 : 1;
  const name = keyText(page, keys, table.origin?.header, undefined);
  return "[".repeat(depth) + left.replaceAll("[", "") + name + right.replaceAll("]", "") + "]".repeat(depth);
}

/** The rows under one header, in place of `entries`. Each starts with a line end. */
function linesText(page: Page, rows: Row[], entries: Entry[], model: Part | undefined): string {
  const { text, lineEnd } = page;
  const kept = new Set(rows.map((row) => row.kept));
  const slots = entries.map((entry) => ({ gap: spaceBefore(text, entry).gap, isKept: kept.has(entry) }));
  let neighbour = entries[0] ?? model?.entries?.[0];
  const between = lineEnd + indentOf(page, neighbour ?? model?.header);
  const gaps = gapsOf(
    slots,
    rows.map((row) => !!row.kept),
    { first: between, between, last: "" },
    lineEnd,
  );
  const lines = rows.map((row, index) => {
    const gap = gaps[index] as string;
    const indent = indentAfter(gap) ?? "";
    const { lead, tail } = commentsOf(page, row.target, indent);
    neighbour = row.kept ?? neighbour;
    const pair = rowText(page, row, { indent, isOwn: true }, neighbour);
    const homeless = page.homeless.splice(0).map((comment) => comment + lineEnd + indent);
    return gap + lead + homeless.join("") + pair + tailText(tail);
  });
  return lines.join("") + gaps.at(-1);
}
