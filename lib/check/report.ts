// The result of `checkChain`, and its text for a person.
import { dotted, firstOf, printable, quote } from "../base/text.js";
import { isPlain } from "../base/values/table.js";
import { type Finding, isSafe } from "./pair.js";

export interface Pair extends Finding {
  older: number;
  newer: number;
  /** Set on a pair that is neither distinct nor harmless, but listed in `allow`. */
  allowed?: true;
}

export interface Report {
  /** Every pair is distinct, harmless or allowed. */
  ok: boolean;
  pairs: Pair[];
}

const MOST_PAIRS = 20;
const MOST_LINES = 50;
const LONGEST_VALUE = 1000;

/** A count of the verdicts, and then each pair to fix, the ambiguous ones first. */
export function formatReport({ pairs }: Report): string {
  const open = pairs.filter(({ verdict, allowed }) => !isSafe(verdict) && !allowed);
  const allowed = pairs.filter((pair) => pair.allowed).length;
  const harmless = pairs.filter(({ verdict }) => verdict === "harmless").length;
  const distinct = pairs.length - open.length - allowed - harmless;
  const proved = harmless ? `${distinct} distinct, ${harmless} harmless` : `${distinct} distinct`;
  const summary = `Pairs of versions: ${proved}, ${allowed} allowed, ${open.length} to fix.`;
  open.sort((a, b) => Number(b.verdict === "ambiguous") - Number(a.verdict === "ambiguous"));
  return [summary, ...firstOf(open, MOST_PAIRS, formatPair)].join("\n\n");
}

function formatPair({ older, newer, verdict, reason, witness, readings }: Pair): string {
  const lines = [`Versions ${older} and ${newer}: ${verdict} (${reason})`];
  if (witness !== undefined) {
    const text = typeof witness === "string" ? witness.trim() || "(an empty document)" : `bytes ${witness.join(" ")}`;
    lines.push(
      "  This document fits both:",
      ...firstOf(text.split(/\r?\n/), MOST_LINES, (line) => printable(line)).map((line) => `    ${line}`),
    );
  }
  if (readings) {
    lines.push(`  As version ${older} it gives ${printable(show(readings.older), LONGEST_VALUE)}`);
    lines.push(`  As version ${newer} it gives ${printable(show(readings.newer), LONGEST_VALUE)}`);
  }
  const examples = verdict === "unknown" ? " Stored documents given as examples may settle it." : "";
  // Where the marker is the trouble, the reason has the advice.
  if (!reason.includes("allow the pair"))
    lines.push(`  Fix: give version ${newer} a marker of its own, or make a new field required in it.`);
  lines.push(
    `  If reading such a document as version ${newer} is right, allow the pair: allow: [[${older}, ${newer}]].${examples}`,
  );
  return lines.join("\n");
}

function show(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(show).join(", ")}]`;
  if (!isPlain(value)) return quote(value);
  const entries = Object.entries(value).map(([key, part]) => `${dotted([key])}: ${show(part)}`);
  return entries.length ? `{ ${entries.join(", ")} }` : "{}";
}
