// Writes a value in one piece: all of JSON, and in TOML what follows an equals sign.
import type { Target } from "../match/target.js";
import { type Entry, isContainer, kindOf, type Part } from "../syntax/tree.js";
import { commentsIn, endsInLineComment, indentAfter, spaceAfter, spaceBefore, tailText } from "./gaps.js";
import { type Page, valueTextOf } from "./page.js";
import { commentsOf, gapsOf, keyText, type Row, reindent, rowsOf, type Spacing } from "./rows.js";
import {
  hasLastComma,
  indentOf,
  indentStep,
  isFlat,
  isNested,
  isTall,
  modelOf,
  newSeparator,
  sampleOf,
  separatorOf,
  spellingFor,
} from "./style.js";

/** Where a value is written. */
export interface Line {
  indent: string;
  /** Whether the value's entry starts the line, so that the value may take more lines. */
  isOwn: boolean;
}

/** A row's key, if it has one, and value. `neighbour` is an old entry beside it. */
export function rowText(page: Page, { target, keys, kept }: Row, line: Line, neighbour: Entry | undefined): string {
  if (!keys.length) return valueText(page, target, line);
  const entry = target.origin?.entry;
  const key = keyText(page, keys, entry, neighbour);
  const old = entry?.keys.length ? separatorOf(page, entry) : "";
  const separator = kept || commentsIn(old).length ? old : newSeparator(page, key, neighbour);
  return key + separator + valueText(page, target, line);
}

export function valueText(page: Page, target: Target, line: Line): string {
  const { origin, value } = target;
  const own = origin?.entry && kindOf(origin.value) === kindOf(value) ? origin : undefined;
  const isKept = target.isIntact && origin?.entry;
  if (!isContainer(value)) {
    return isKept
      ? (valueTextOf(page, origin) as string)
      : page.language.scalar(value, spellingFor(page, target), page.lineEnd);
  }
  if (!own) return bracketsText(page, target, undefined, line);
  const indent = indentOf(page, own.entry);
  const text = isKept ? (valueTextOf(page, own) as string) : bracketsText(page, target, own, { ...line, indent });
  // In TOML, the space at the start of a line may be inside a string.
  return page.language.name === "json" ? reindent(text, indent, line.indent) : text;
}

interface Layout extends Spacing {
  /** What follows the opening bracket on its line. */
  head: string;
  hasLastComma: boolean;
  /** For brackets in which lines start with the comma. */
  leadingComma: string;
}

function bracketsText(page: Page, target: Target, own: Part | undefined, line: Line): string {
  const { text, lineEnd } = page;
  const rows = rowsOf(page, target, own);
  const entries = own?.entries ?? [];
  const isTomlTable = page.language.name === "toml" && !Array.isArray(target.value);
  const layout = entries.length ? oldLayout(page, entries) : newLayout(page, target, rows, own, line, isTomlTable);
  const kept = new Set(rows.map((row) => row.kept));
  const slots = entries.map((entry) => ({ gap: spaceBefore(text, entry).gap, isKept: kept.has(entry) }));
  const gaps = gapsOf(
    slots,
    rows.map((row) => !!row.kept),
    layout,
    lineEnd,
  );
  // Before TOML 1.1, a table in brackets had to stay on one line.
  const holdsComments =
    !isTomlTable ||
    [layout.first, layout.between, layout.last, ...slots.map(({ gap }) => gap)].some((gap) => gap.includes("\n"));

  let written = "";
  let indent = line.indent;
  let ending = (_hasComma: boolean): string => layout.head;
  const startLine = (gap: string, isNeeded: boolean, fallback: string): string =>
    isNeeded && !/^[ \t]*[\r\n]/.test(gap) ? lineEnd + fallback + gap.trimStart() : gap;
  rows.forEach((row, index) => {
    let gap = gaps[index] as string;
    const inner = indentAfter(gap) ?? (indent === line.indent ? line.indent + indentStep(page, own) : indent);
    let { lead, comma, tail } = commentsOf(page, row.target, inner);
    if (!row.kept) comma = layout.leadingComma + comma.slice(1).trimStart();
    if (!holdsComments) {
      page.homeless.push(...commentsIn(lead), ...commentsIn(tailText(tail)));
      if (!row.kept) [lead, tail] = ["", { ...tail, beforeComma: "", afterComma: "" }];
    }
    const commaLeads = index > 0 && comma.startsWith(",");
    const above = ending(!commaLeads);
    gap = startLine(gap, endsInLineComment(above) || lead.includes("\n"), inner);
    indent = indentAfter(gap) ?? indent;
    const body = rowText(page, row, { indent, isOwn: gap.includes("\n") }, entries.at(-1));
    written += above + gap + lead + (commaLeads ? comma : comma.replace(/^,\s*/, "")) + body;
    ending = (hasComma) => tailText(tail, hasComma);
  });
  const above = ending(layout.hasLastComma);
  const last = gaps.at(-1) as string;
  written += above + startLine(last, endsInLineComment(above), line.indent);
  const inside = rows.length || !entries.length || written.trim() ? written : "";
  return Array.isArray(target.value) ? `[${inside}]` : `{${inside}}`;
}

function oldLayout(page: Page, entries: Entry[]): Layout {
  const [first, last] = [entries[0] as Entry, entries.at(-1) as Entry];
  const opening = spaceBefore(page.text, first);
  const { gap, comma } = spaceBefore(page.text, last);
  const closing = spaceAfter(page.text, last);
  const indent = indentAfter(gap);
  const onOneLine = first === last ? spaceAfterComma(page) : gap;
  return {
    head: tailText(opening.tail),
    first: opening.gap,
    between: indent === undefined ? onOneLine : page.lineEnd + indent,
    last: closing.gap,
    hasLastComma: closing.tail.hasComma,
    leadingComma: /^(,\s*)?/.exec(comma)?.[0] ?? "",
  };
}

/** For brackets that are new or were empty. */
function newLayout(
  page: Page,
  target: Target,
  rows: Row[],
  own: Part | undefined,
  line: Line,
  isTomlTable: boolean,
): Layout {
  const inside = valueTextOf(page, own)?.slice(1, -1) ?? "";
  const layout = { head: inside.trimEnd(), first: "", between: "", last: "", hasLastComma: false, leadingComma: "" };
  if (!rows.length) return { ...layout, head: inside };
  const found = modelOf(page, own ? { ...target, origin: undefined } : target);
  const model = found?.entry && found.entries && isNested(found.value) === isNested(target.value) ? found : undefined;
  const isToml = page.language.name === "toml";
  const hasComments = rows.some((row) => {
    const { lead, tail } = commentsOf(page, row.target, "");
    return /#|\/\/|\n/.test(lead + tailText(tail));
  });
  const wouldBeTall = model ? isTall(page, model) : !isToml || isNested(target.value);
  if (inside.includes("\n") || (!isTomlTable && (hasComments || (line.isOwn && wouldBeTall)))) {
    const gap = page.lineEnd + line.indent + indentStep(page, model);
    const tall = model && isTall(page, model) ? model : sampleOf(page, "any tall");
    const last = page.lineEnd + line.indent;
    return { ...layout, first: gap, between: gap, last, hasLastComma: tall ? hasLastComma(page, tall) : isToml };
  }
  const flat =
    model && isFlat(page, model) ? model : sampleOf(page, Array.isArray(target.value) ? "flat array" : "flat table");
  const padding = flat
    ? /^ ?/.exec(spaceBefore(page.text, flat.entries?.[0] as Entry).gap)?.[0]
    : isTomlTable
      ? " "
      : "";
  return { ...layout, first: padding ?? "", between: spaceAfterComma(page), last: padding ?? "" };
}

/** A text with no space after its colons has none after its commas. */
function spaceAfterComma(page: Page): string {
  return newSeparator(page, "", undefined) === ":" ? "" : " ";
}
