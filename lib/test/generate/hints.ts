// Teaches a plan the values that no schema of its own suggests: from examples, from a step's code, and from the schema
// that the step leads to.
import type { Code } from "../code.js";
import { sizeRange } from "./bounds.js";
import type { Chance } from "./fast-check.js";
import { distinct, offer } from "./leaf.js";
import { placesIn } from "./places.js";
import { nodesOf, type Plan } from "./plan.js";
import { MOST_PARTS } from "./site.js";
import { LONGEST_STRING, stringsMatching } from "./strings.js";

const MOST_HINTS = 100;
const LONGEST_WORD = 80;
const MOST_SIZES = 6;

/** Gives each leaf what a stored form holds in its place. With `onlyIfStuck`, only the leaves that have nothing yet. */
export function learnFrom(plan: Plan, stored: unknown, onlyIfStuck = false): void {
  for (const { plan: node, value } of placesIn(plan, stored)) {
    if (value === undefined) continue;
    const [leaf, values] =
      node.kind === "table" ? [node.rest?.keys, Object.keys(value ?? {}).slice(0, MOST_SIZES)] : [node, [value]];
    if (leaf?.kind !== "leaf" || leaf.isClosed || (onlyIfStuck && leaf.values.length && !leaf.doubt)) continue;
    offer(leaf, values);
    if (leaf.doubt === "unseen") leaf.doubt = undefined;
  }
}

/** What a step compares with, and what lies just outside the bounds of its target, is where it may go wrong. */
export function learnFromStep(plan: Plan, code: Code, target: Plan, chance: Chance): void {
  const targets = nodesOf(target);
  const leaves = targets.filter((node) => node.kind === "leaf");
  const ofCode = [
    ...code.strings.filter(({ length }) => length <= LONGEST_WORD),
    ...code.pieces.flatMap((piece) => [`${piece}b`, `b${piece}`, `b${piece}1`, `1${piece}2${piece}3`]),
    ...code.patterns.flatMap((pattern) => stringsMatching(pattern, chance).slice(0, 8)),
    ...code.numbers.flatMap(around),
    ...(code.bare.includes(".length") ? code.numbers.flatMap(textLongerThan) : []),
  ];
  const bounds = leaves.flatMap(({ checks }) => checks.flatMap(({ requirement }) => requirement));
  const ofTarget = [
    ...leaves.flatMap((leaf) => (leaf.isClosed || leaf.checks.length ? leaf.edges : [])),
    ...bounds.filter((bound) => typeof bound === "number").flatMap(around),
    ...leaves.flatMap(({ checks }) => textLongerThan(sizeRange(checks).most)),
  ];
  const hints = [ofCode, ofTarget].flatMap((values) => distinct(values).slice(0, MOST_HINTS));
  // In `old.env.PATH`, a name is a key of a record.
  const keys = [...code.strings, ...(code.bare.match(/(?<=[\w$)?]\.)[\w$-]+(?![\w$-]*\()/g) ?? [])];
  const largest = targets.flatMap((node) => (node.kind === "list" || node.kind === "table" ? node.sizes : []));
  const sizes = distinct([...largest, ...code.numbers.filter((n) => n < LONGEST_WORD)]).filter((size) => size > 2);

  const literals = new Set<unknown>([...code.strings, ...code.numbers]);

  for (const node of nodesOf(plan)) {
    if (node.kind === "leaf") {
      if (!node.isClosed) offer(node, hints);
      node.named = node.values.filter((value) => literals.has(value));
    }
    if (node.kind === "table" && node.rest)
      node.sought = distinct(keys).filter(node.rest.keys.allows).slice(0, MOST_HINTS);
    if (node.kind === "list" || (node.kind === "table" && !node.fields.size))
      node.probes = sizes.flatMap((size) => justAbove(size, MOST_PARTS)).slice(0, MOST_SIZES);
  }
}

function around(number: number): number[] {
  return [number, number + 1, number - 1];
}

function textLongerThan(length: number): string[] {
  return justAbove(length, LONGEST_STRING).map((longer) => "a".repeat(longer));
}

function justAbove(size: number, most: number): number[] {
  return size < most ? [Math.floor(size) + 1] : [];
}
