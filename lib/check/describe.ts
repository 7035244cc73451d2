// Stable text for what a chain accepts. Key order, messages and metadata are left out: they change no outcome.

import { isObject, isPlain } from "../base/values/table.js";
import { type Action, hasParameter, headOf, recursionOf, type Schema, shapeOf, versionsOf } from "../core/internal.js";
import type { Version } from "../index.js";
import { nameOf } from "./atoms.js";

/** Up to this length, a nested chain is spelt out wherever it stands. Snapshots depend on the number. */
const LONGEST_SPELT_OUT = 102_400;

/** Stops the spelling out early: chains that nest one another can make it exponentially long. */
class TooLong extends Error {}

/** The chains that are described once and referred to, by their newest version so far, and the text of each version. */
interface Catalogue {
  heads: Version[];
  texts: Map<Version, string>;
}

/** Every version's shape, oldest first, for a snapshot that fails when someone edits a released version. */
export function describeChain(head: Version): string {
  try {
    const versions = oldestFirst(head).map((version) => describeVersion(version, []));
    return `${bounded(versions.join("\n\n"))}\n`;
  } catch (error) {
    if (error instanceof TooLong) return describeByCatalogue(head);
    throw error;
  }
}

function describeByCatalogue(head: Version): string {
  const catalogue: Catalogue = { heads: [], texts: new Map() };
  refer(head, [], catalogue);
  const chains = catalogue.heads.flatMap((newest, index) => [
    `chain ${index + 1}`,
    ...oldestFirst(newest).map((version) => catalogue.texts.get(version)),
  ]);
  return `${chains.join("\n\n")}\n`;
}

function bounded(text: string): string {
  if (text.length > LONGEST_SPELT_OUT) throw new TooLong();
  return text;
}

function oldestFirst(head: Version): Version[] {
  return versionsOf(head).reverse();
}

function describeVersion(
  { version, format, strict, marker, schema }: Version,
  around: object[],
  catalogue?: Catalogue,
): string {
  const traits = [format.name, strict ? "strict" : "not strict"];
  if (marker) traits.push(`marker ${marker.path.map(keyText).join(".")} ${describeAdmitted(marker)}`);
  return `version ${version} (${traits.join(", ")}): ${describe(schema, around, catalogue)}`;
}

/** With a range, the value is left out: it may be the program's release, and changes nothing about what is read. */
function describeAdmitted({ value, range }: NonNullable<Version["marker"]>): string {
  if (!range) return `= ${literal(value)}`;
  const [from, below] = range.map((release) => release.join(".").replace(/(\.0)+$/, ""));
  return `from ${from} to before ${below}`;
}

/** Enters a chain in the catalogue, and gives its name there. */
function refer(head: Version, around: object[], catalogue: Catalogue): string {
  const { heads, texts } = catalogue;
  let index = heads.findIndex((other) => versionsOf(other).includes(head) || versionsOf(head).includes(other));
  if (index < 0) index = heads.push(head) - 1;
  if (head.version > (heads[index] as Version).version) heads[index] = head;
  const fresh = oldestFirst(head).filter((version) => !texts.has(version));
  // Entered before they are described, so that a chain which holds itself comes to an end.
  for (const version of fresh) texts.set(version, "");
  // The getters still count, in case they make new chains without end.
  const getters = around.filter((other) => typeof other === "function");
  for (const version of fresh) texts.set(version, describeVersion(version, getters, catalogue));
  return `chain ${index + 1} up to version ${head.version}`;
}

/** `around` holds the schemas and the lazy getters that enclose this one, outermost first. */
function describe(schema: Schema, around: object[], catalogue?: Catalogue): string {
  const text = spell(schema, around, catalogue);
  return catalogue ? text : bounded(text);
}

function spell(schema: Schema, around: object[], catalogue?: Catalogue): string {
  const shape = shapeOf(schema);
  if (around.includes(schema)) return `recursion(${around.length - around.indexOf(schema)} up)`;
  const inside = shape.kind === "lazy" ? around : [...around, schema];
  const inner = (part: Schema): string => describe(part, inside, catalogue);
  const call = (...args: string[]): string => `${shortName(schema)}(${args.join(", ")})`;
  switch (shape.kind) {
    case "table": {
      if (shape.key && shape.rest) return call(inner(shape.key), inner(shape.rest));
      const entries = sortedEntries(shape.entries).map(([key, part]) => `${keyText(key)}: ${inner(part)}`);
      return call(block("{", entries, "}"), ...(shape.rest ? [`rest: ${inner(shape.rest)}`] : []));
    }
    case "list":
      if (schema.type === "array" && shape.rest) return call(inner(shape.rest));
      return call(...Object.values(shape.entries).map(inner), ...(shape.rest ? [`rest: ${inner(shape.rest)}`] : []));
    case "collection":
      return call(inner(shape.parts[0]));
    case "wrapper":
      return call(inner(shape.parts[0]), ...settings(schema, ["default"]));
    case "fallback":
      return `fallback(${inner(shape.parts[0])}, ${settings(schema, ["fallback"]).join("") || "undefined"})`;
    case "variant":
    case "union":
    case "intersect":
      return call(...settings(schema, ["key"]), block("[", shape.parts.map(inner), "]"));
    case "pipe": {
      const steps = shape.parts.slice(1).map((step) => (step.kind === "schema" ? inner(step) : describeAction(step)));
      return steps.length ? [inner(shape.parts[0]), ...steps].join(" > ") : describe(shape.parts[0], around, catalogue);
    }
    case "lazy":
      return describeLazy(shape.resolve, around, catalogue);
    case "chain": {
      if (catalogue) return call(refer(headOf(shape), inside, catalogue));
      const versions = oldestFirst(headOf(shape)).map((version) => describeVersion(version, inside));
      return call(block("[", versions, "]"));
    }
    case "leaf":
      if (shape.values) return call(...shape.values.map(literal).sort());
      return describeAction(schema);
  }
}

function describeLazy(resolve: (input: unknown) => Schema, around: object[], catalogue?: Catalogue): string {
  if (hasParameter(resolve)) return "lazy(depends on the input)";
  const target = resolve(undefined);
  const shape = shapeOf(target);
  if (shape.kind === "chain" && catalogue?.texts.has(headOf(shape))) return describe(target, around, catalogue);
  const start = !around.includes(target) && recursionOf(resolve, around);
  if (start) return `recursion(${around.length - around.indexOf(start)} up)`;
  return describe(target, around.includes(target) ? around : [...around, resolve], catalogue);
}

function describeAction(action: Action | Schema): string {
  const args = settings(action, ["requirement", "class", "name", "form", "paths", "locales", "config"]);
  return args.length ? `${shortName(action)}(${args.join(", ")})` : shortName(action);
}

function shortName(part: Action | Schema): string {
  return nameOf(part).slice("v.".length);
}

/** The text of each of these properties that the part has. */
function settings(part: Action | Schema, names: string[]): string[] {
  return Object.entries(part)
    .filter(([name, value]) => names.includes(name) && value !== undefined)
    .filter(([name, value]) => name !== "requirement" || isStable(value, part))
    .map(([name, value]) => {
      if (name === "class") return (value as { name: string }).name;
      return name === "default" ? `default: ${literal(value)}` : literal(value);
    });
}

/** A function's text changes with the compiler, and a built-in pattern with valibot's release. */
function isStable(requirement: unknown, { type }: Action | Schema): boolean {
  if (requirement instanceof RegExp) return type === "regex" || type === "hash";
  return typeof requirement !== "function";
}

function block(open: string, lines: string[], close: string): string {
  return lines.length ? `${open}\n${lines.join("\n").replace(/^/gm, "  ")}\n${close}` : open + close;
}

function sortedEntries<Value>(table: Record<string, Value>): [string, Value][] {
  return Object.entries(table).sort(([a], [b]) => (a < b ? -1 : 1));
}

function keyText(key: string): string {
  return /^[\w-]+$/.test(key) ? key : JSON.stringify(key);
}

function literal(value: unknown): string {
  if (typeof value === "function") return "function";
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "string" || value instanceof Date) return JSON.stringify(value);
  if (isPlain(value)) {
    const entries = sortedEntries(value).map(([key, part]) => `${keyText(key)}: ${literal(part)}`);
    return `{${entries.join(", ")}}`;
  }
  return isObject(value) && Symbol.iterator in value
    ? `[${[...(value as [])].map(literal).join(", ")}]`
    : String(value);
}
