// Checks of what a caller passes.
import { demand } from "./error.js";
import { nearMiss } from "./near-miss.js";
import { quote } from "./text.js";
import { isObject } from "./values/table.js";

/** A misspelt `marker` or `strict` would otherwise be ignored, and weaken the chain unseen. */
export function checkOptionNames(options: object, known: string[]): void {
  demand(isObject(options), `Expected options: { ${known.join(", ")} }.`);
  const name = Object.keys(options).find((name) => !known.includes(name));
  if (name === undefined) return;
  const meant = nearMiss(name, known);
  const advice = meant ? `Did you mean "${meant}"?` : `Use ${known.join(", ")}.`;
  throw new TypeError(`Unknown option ${quote(name)}. ${advice}`);
}

export function isUint32(value: unknown): value is number {
  return typeof value === "number" && value >>> 0 === value;
}

/** For options that may hold other properties: only a name that is nearly a known one is refused. */
export function checkNearMisses(options: object, known: string[]): void {
  for (const name in options) {
    // Among short words, two slips make another word: `session` is no misspelling of `version`.
    const mostSlips = name.length > 8 ? 3 : Number(name.length > 3);
    const meant = known.includes(name) ? undefined : nearMiss(name, known, mostSlips);
    if (meant) throw new TypeError(`Unknown option ${quote(name)}. Did you mean "${meant}"?`);
  }
}
