// Writes a value in one piece: all of JSON, and in TOML what follows an equals sign.
import { isSame } from "../../base/values/differences.js";
import type { Target } from "../match/target.js";
import { type Comments, commentsIn, endsInLineComment, indentAfter, NO_TAIL, tailText } from "../syntax/gaps.js";
import { type Entry, isContainer, kindOf, type Part } from "../syntax/tree.js";
import { isTomlTable, type Layout, type Line, newLayout, oldLayout, tallLayout } from "./layout.js";
import { type Page, valueTextOf } from "./page.js";
import { commentsOf, NO_COMMENTS, reindent } from "./remarks.js";
import { bracketsOf, keyText, type Row, rowsIn } from "./rows.js";
import { gapsOf, type Slot, slotsOf, withAbove } from "./spacing.js";
import { indentOf, indentStep, newSeparator, sampleOf, separatorOf, spellingFor } from "./style.js";

/** A row's key, if it has one, and value. `neighbour` is an old entry beside it. */
export function rowText(page: Page, { target, keys, slot }: Row, line: Line, neighbour: Entry | undefined): string {
  if (!keys.length) return valueText(page, target, line);
  const entry = target.origin?.entry;
  const key = keyText(page, keys, entry, neighbour);
  const old = entry ? separatorOf(page, entry) : "";
  const separator = slot !== undefined || commentsIn(old).length ? old : newSeparator(page, key, neighbour);
  return key + separator + valueText(page, target, { ...line, column: line.column + key.length + separator.length });
}

/** A value, in its old bytes as far as they still hold. */
export function valueText(page: Page, target: Target, line: Line): string {
  const { value } = target;
  const kept = valueTextOf(page, keptPartOf(target));
  if (!isContainer(value)) return kept ?? page.language.scalar(value, spellingFor(page, target), page.lineEnd);
  const own = bracketsOf(target);
  if (!own) return kept ?? bracketsText(page, target, undefined, line);
  const indent = indentOf(page, own.entry);
  const text = kept ?? bracketsText(page, target, own, { ...line, indent });
  // In TOML, the space at the start of a line may be inside a string.
  return page.language.name === "json" ? reindent(text, indent, line.indent) : text;
}

/** The old part whose text stands for a value: an intact one, or one that has only been put into a list or a table. */
export function keptPartOf({ origin, parent, value, isIntact }: Target): Part | undefined {
  if (origin) return isIntact && origin.entry ? origin : undefined;
  const old = parent?.origin;
  if (!old?.entry || kindOf(old.value) === kindOf(parent?.value)) return undefined;
  // Comparing each of many tables with the old one would take too long.
  const mayBeOld = !isContainer(value) || parent?.parts?.length === 1;
  return mayBeOld && isSame(old.value, value) ? old : undefined;
}

/** `own` is the part whose brackets these were. */
function bracketsText(page: Page, target: Target, own: Part | undefined, line: Line): string {
  const rows = rowsIn(page, target);
  const entries = own?.entries ?? [];
  if (own && !entries.length && !rows.length) return valueTextOf(page, own) as string;
  let slots = slotsOf(page, entries);
  let layout = own?.entries ? oldLayout(page, own) : newLayout(page, target, own, line);
  const isOneLine = !spansLines(layout, slots);
  const hasNoRoom = isOneLine && isTomlTable(page, target);
  if (isOneLine && !hasNoRoom && rows.some((row) => bringsLines(page, row))) {
    [slots, layout] = [[], tallLayout(page, target, own, line)];
  }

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
    let comments = commentsOf(page, row.target.origin, rowIndent);
    if (hasNoRoom && (row.slot === undefined || bringsLines(page, row))) comments = evicted(page, comments);
    const comma = row.slot === undefined ? layout.leadingComma + withoutComma(comments.comma) : comments.comma;
    const commaLeads = index > 0 && comma.startsWith(",");
    const endOfLast = tailText(tail, index > 0 && !commaLeads);
    if (endsInLineComment(endOfLast) || comments.above.trim()) gap = onNewLine(page, gap, rowIndent);
    indent = indentAfter(gap) ?? indent;
    written += endOfLast + withAbove(gap, comments.above, index === 0) + comments.lead;
    written += commaLeads ? comma : withoutComma(comma);
    written += rowText(page, row, { indent, column: indent.length, isOwn: gap.includes("\n") }, neighbour);
    tail = comments.tail;
  });
  const endOfLast = tailText(tail, rows.length > 0 && layout.hasLastComma) + rest;
  written += endOfLast + (endsInLineComment(endOfLast) ? onNewLine(page, layout.last, line.indent) : layout.last);
  return rows.length || written.trim() ? written : "";
}

function spansLines({ first, last }: Layout, slots: Slot[]): boolean {
  return (first + last).includes("\n") || slots.some(({ gap }) => gap.includes("\n"));
}

/** Whether a row has comments that cannot stand in brackets that are all on one line. */
function bringsLines(page: Page, { target, slot }: Row): boolean {
  const { above, lead, tail } = commentsOf(page, target.origin, "");
  if (above.trim()) return true;
  return slot === undefined && ((lead + tailText(tail)).includes("\n") || endsInLineComment(tailText(tail)));
}

/** Hands comments on, to be written above the line. */
function evicted(page: Page, { above, lead, tail }: Comments): Comments {
  for (const comment of [above, lead, tailText(tail)].flatMap(commentsIn)) page.homeless.push(comment);
  return NO_COMMENTS;
}

function withoutComma(text: string): string {
  return text.replace(/^,\s*/, "");
}

function onNewLine({ lineEnd }: Page, gap: string, indent: string): string {
  return /^[\r\n]/.test(gap) ? gap : lineEnd + indent + gap.trimStart();
}
