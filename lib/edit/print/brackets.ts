// Writes a value in one piece: all of JSON, and in TOML what follows an equals sign.
import { isSame } from "../../base/values/differences.js";
import type { Target } from "../match/target.js";
import { type Entry, isContainer, kindOf, type Part } from "../syntax/tree.js";
import { commentsIn, endsInLineComment, indentAfter, NO_TAIL, tailText } from "./gaps.js";
import { isTomlTable, type Layout, type Line, newLayout, oldLayout, tallLayout } from "./layout.js";
import { type Page, valueTextOf } from "./page.js";
import { type Comments, commentsOf, keyText, type Row, reindent, rowsOf } from "./rows.js";
import { gapsOf, type Slot, slotsOf } from "./spacing.js";
import { indentOf, indentStep, newSeparator, sampleOf, separatorOf, spellingFor } from "./style.js";

/** A row's key, if it has one, and value. `neighbour` is an old entry beside it. */
export function rowText(page: Page, { target, keys, slot }: Row, line: Line, neighbour: Entry | undefined): string {
  if (!keys.length) return valueText(page, target, line);
  const entry = target.origin?.entry;
  const key = keyText(page, keys, entry, neighbour);
  const old = entry ? separatorOf(page, entry) : "";
  const separator = slot !== undefined || commentsIn(old).length ? old : newSeparator(page, key, neighbour);
  return key + separator + valueText(page, target, line);
}

/** A value, in its old bytes as far as they still hold. */
export function valueText(page: Page, target: Target, line: Line): string {
  const { origin, value } = target;
  const kept = target.isIntact ? valueTextOf(page, origin) : wrappedText(page, target);
  if (!isContainer(value)) return kept ?? page.language.scalar(value, spellingFor(page, target), page.lineEnd);
  const hadBrackets = origin?.entry && kindOf(origin.value) === kindOf(value);
  if (!hadBrackets) return kept ?? bracketsText(page, target, undefined, line);
  const indent = indentOf(page, origin.entry);
  const text = kept ?? bracketsText(page, target, origin, { ...line, indent });
  // In TOML, the space at the start of a line may be inside a string.
  return page.language.name === "json" ? reindent(text, indent, line.indent) : text;
}

/** The old spelling of a value that has only been put into a list or a table. */
function wrappedText(page: Page, { origin, parent, value }: Target): string | undefined {
  const old = origin ? undefined : parent?.origin;
  if (!old?.entry || kindOf(old.value) === kindOf(parent?.value)) return undefined;
  // Comparing each of many tables with the old one would take too long.
  const mayBeOld = !isContainer(value) || parent?.parts?.length === 1;
  return mayBeOld && isSame(old.value, value) ? valueTextOf(page, old) : undefined;
}

/** `own` is the part whose brackets these were. */
function bracketsText(page: Page, target: Target, own: Part | undefined, line: Line): string {
  const rows = rowsOf(page, target, own);
  const entries = own?.entries ?? [];
  if (own && !entries.length && !rows.length) return valueTextOf(page, own) as string;
  let slots = slotsOf(page.text, entries);
  let layout = entries.length ? oldLayout(page, entries) : newLayout(page, target, own, line);
  const isOneLine = !spansLines(layout, slots);
  const hasNoRoom = isOneLine && isTomlTable(page, target);
  const bringsLines = (row: Row): boolean => row.slot === undefined && needsLines(commentsOf(page, row.target, ""));
  if (isOneLine && !hasNoRoom && rows.some(bringsLines)) [slots, layout] = [[], tallLayout(page, target, own, line)];

  const inside = insideText(page, { rows, slots, layout, hasNoRoom, neighbour: entries.at(-1) }, line);
  return Array.isArray(target.value) ? `[${inside}]` : `{${inside}}`;
}

interface Inside {
  rows: Row[];
  slots: Slot[];
  layout: Layout;
  /** Whether it is a TOML table on one line, which can hold no comment. */
  hasNoRoom: boolean;
  /** An old entry for new keys to look like. */
  neighbour: Entry | undefined;
}

/** What stands between two brackets. A row's tail is written with the next row, when it is known who has the comma. */
function insideText(page: Page, { rows, slots, layout, hasNoRoom, neighbour }: Inside, line: Line): string {
  const { before, rest } = gapsOf(slots, rows);
  const innerIndent = line.indent + indentStep(page, sampleOf(page, "any tall"));
  let written = "";
  let indent = line.indent;
  let tail = { ...NO_TAIL, beforeComma: layout.head };
  rows.forEach((row, index) => {
    let gap = before[index] ?? (index ? layout.between : layout.first);
    const rowIndent = indentAfter(gap) ?? (indent === line.indent ? innerIndent : indent);
    const comments = commentsOf(page, row.target, rowIndent);
    if (row.slot === undefined) comments.comma = layout.leadingComma + withoutComma(comments.comma);
    if (row.slot === undefined && hasNoRoom) evict(page, comments);
    const commaLeads = index > 0 && comments.comma.startsWith(",");
    const above = tailText(tail, index > 0 && !commaLeads);
    if (endsInLineComment(above) || hasLineComment(comments.lead)) gap = onNewLine(page, gap, rowIndent);
    indent = indentAfter(gap) ?? indent;
    written += above + gap + comments.lead + (commaLeads ? comments.comma : withoutComma(comments.comma));
    written += rowText(page, row, { indent, isOwn: gap.includes("\n") }, neighbour);
    tail = comments.tail;
  });
  const above = tailText(tail, rows.length > 0 && layout.hasLastComma) + rest;
  written += above + (endsInLineComment(above) ? onNewLine(page, layout.last, line.indent) : layout.last);
  return rows.length || written.trim() ? written : "";
}

function spansLines({ first, last }: Layout, slots: Slot[]): boolean {
  return (first + last).includes("\n") || slots.some(({ gap }) => gap.includes("\n"));
}

function hasLineComment(lead: string): boolean {
  return /(#|\/\/).*\r?\n/.test(lead);
}

function needsLines({ lead, tail }: Comments): boolean {
  return lead.includes("\n") || endsInLineComment(tailText(tail));
}

/** Hands comments on, to be written above the line. */
function evict(page: Page, comments: Comments): void {
  for (const space of [comments.lead, tailText(comments.tail)])
    for (const comment of commentsIn(space)) page.homeless.push(comment);
  Object.assign(comments, { lead: "", tail: NO_TAIL });
}

function withoutComma(text: string): string {
  return text.replace(/^,\s*/, "");
}

function onNewLine({ lineEnd }: Page, gap: string, indent: string): string {
  return /^[\r\n]/.test(gap) ? gap : lineEnd + indent + gap.trimStart();
}
