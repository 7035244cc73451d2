// Puts users' keys, values and errors into messages: bounded, on one line, with nothing a terminal would act on.
import type { Issue, Path } from "./error.js";
import { isObject } from "./values/table.js";

const MAX_QUOTED = 60;
// Controls, line separators, marks that reorder text, and half surrogate pairs. \p{…} would slow the import.
const UNPRINTABLE = /[^ -~\xa0-\u{10ffff}]|[\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufeff]/gu;
const SHORT_ESCAPES: Record<string, string> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" };

export function clip(text: string, length = MAX_QUOTED): string {
  return text.length > length ? `${text.slice(0, length - 1)}…` : text;
}

export function printable(text: string, length = 400): string {
  const escaped = clip(text, length).replace(
    UNPRINTABLE,
    (char) => SHORT_ESCAPES[char] ?? `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
  return clip(escaped, length);
}

/** A value as a message names it: a short text or a number itself, and anything larger by its kind. */
export function quote(value: unknown): string {
  if (typeof value === "string") return `"${printable(value, MAX_QUOTED)}"`;
  if (typeof value === "bigint") return clip(`${value}n`);
  if (value instanceof Date) return value.toJSON() ?? "an invalid date";
  if (!isObject(value) && typeof value !== "function")
    return Object.is(value, -0) ? "-0" : printable(String(value), MAX_QUOTED);
  const tag = Object.prototype.toString.call(value).slice(8, -1);
  const name = tag === "Object" ? (Object.getPrototypeOf(value)?.constructor?.name ?? tag) : tag;
  if (name === "Object") return "a table";
  return name === "Array" ? "an array" : `a ${printable(String(name), MAX_QUOTED)}`;
}

/** A path as `a.b.0`. A very long one loses its middle. */
export function dotted(path: Readonly<Path>): string {
  const keys = path.map((key) => (/^[\w-]{1,60}$/.test(`${key}`) ? key : quote(key)));
  if (keys.length > 12) keys.splice(4, keys.length - 11, "…");
  return keys.join(".");
}

export function describeIssue({ path, message }: Issue): string {
  return path.length ? `${dotted(path)}: ${message}` : message;
}

/** The first few items as lines, then a count of the rest. */
export function firstOf<Item>(items: readonly Item[], most: number, describe: (item: Item) => string): string[] {
  const lines = items.slice(0, most).map(describe);
  return items.length > most ? [...lines, `and ${items.length - most} more`] : lines;
}

/** Issues as indented lines, to follow a heading. */
export function listIssues(issues: readonly Issue[], indent = "  ", most = 10): string {
  const placeOf = ({ line, column }: Issue): string => (line === undefined ? "" : ` (line ${line}, column ${column})`);
  return firstOf(issues, most, (issue) => clip(describeIssue(issue), 300) + placeOf(issue))
    .map((line) => `\n${indent}${line}`)
    .join("");
}

/** Anything can be thrown, even a value that throws when it is looked at. */
export function describeThrown(thrown: unknown): string {
  try {
    const message = (thrown as Error | undefined)?.message ?? thrown;
    return printable(typeof message === "string" ? message || String(thrown) : quote(message), 200);
  } catch {
    return "a value that cannot be shown";
  }
}

/** One of our own messages, with its list run in. */
export function oneLine(message: string): string {
  return clip(message.replace(/:\n */g, ": ").replace(/\n */g, "; "), 600);
}
