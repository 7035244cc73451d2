// Random chains of `evolve` steps over a few keys, and documents that are likely to fit their versions.
import { defineVersion, evolve, json } from "try-migrate";
import * as v from "valibot";

export const KEYS = ["a", "b", "c", "d", "t", "u"];

/** A small generator from one seed, so that a failing case is a single number. */
export function randomOf(seed) {
  let state = seed;
  const below = (count) => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return Math.floor((state / 2 ** 32) * count);
  };
  return { below, pick: (items) => items[below(items.length)] };
}

const doubled = v.pipe(
  v.number(),
  v.transform((number) => number * 2),
);

function leaf({ pick }) {
  const optional = [v.optional(v.number()), v.optional(v.number()), v.optional(v.string()), v.optional(doubled)];
  return pick([...optional, v.optional(v.number(), pick([7, 8])), v.nullish(v.number()), v.number()]);
}

function table(random, openness, depth) {
  const { below, pick } = random;
  const entries = { [pick(["a", "b"])]: leaf(random), [pick(["b", "c"])]: leaf(random) };
  if (depth < 2 && below(3 - depth)) {
    const inner = table(random, openness, depth + 1);
    const filled = sample(inner, random);
    const list = [v.array(inner), v.record(v.string(), inner)];
    entries.t = pick([inner, v.optional(inner), v.nullish(inner), v.optional(inner, filled), ...list]);
  }
  return below(4) < openness ? v.looseObject(entries) : v.object(entries);
}

const tableIn = (schema) => (schema.entries ? schema : tableIn(schema.wrapped ?? schema.item ?? schema.value ?? NONE));
const NONE = v.object({});

function edits(schema, random) {
  const { below, pick } = random;
  const keys = Object.keys(schema.entries);
  const [key, other, name] = [pick(keys), pick(keys), pick(KEYS)];
  const holder = keys.find((one) => tableIn(schema.entries[one]) !== NONE) ?? key;
  const inner = tableIn(schema.entries[holder] ?? NONE);
  const conversion = { schema: v.optional(v.string()), value: String, back: below(2) ? Number : undefined };
  return pick([
    () => ({ rename: { [key]: name } }),
    () => ({ rename: { [key]: name } }),
    () => ({ rename: { [key]: other, [other]: pick([key, name]) } }),
    () => ({ remove: [key] }),
    () => ({ add: { [name]: { schema: leaf(random) } } }),
    () => ({ add: { [name]: { schema: leaf(random), value: pick([3, () => 4]) } } }),
    () => ({ convert: { [key]: conversion } }),
    () => ({ convert: { [key]: { schema: v.optional(v.number()), value: () => 5 } } }),
    () => ({ move: [{ from: key, to: [pick(["t", "u"]), name] }] }),
    () => ({ move: [{ from: [holder, pick(Object.keys(inner.entries))], to: name }] }),
    () => ({ in: { [holder]: edits(inner, random) } }),
    () => ({ in: { [holder]: edits(inner, random) } }),
  ])();
}

export function randomChain(random) {
  const { below, pick } = random;
  const ranged = (from) => ({ key: "m", value: from + 1, range: [from, from + 2] });
  const markerOf = pick([...Array(4).fill(() => undefined), () => ({ key: "m", value: 2 }), () => ranged(below(3))]);
  const options = () => ({ marker: markerOf(), strict: below(25) > 0 });
  let head = defineVersion({ version: 1, format: json, schema: table(random, pick([0, 0, 2, 4]), 0), ...options() });
  for (let tries = 0, steps = 1 + below(3); head.version <= steps && tries < 50; tries++) {
    try {
      const both = { ...edits(head.schema, random), ...(below(3) ? {} : edits(head.schema, random)) };
      head = evolve(head, { version: head.version + 1, ...both, ...options() });
    } catch (error) {
      // Many random changes are not allowed.
      if (!(error instanceof TypeError)) throw error;
    }
  }
  return head;
}

/** A stored form that fits the schema. */
export function sample(schema, random) {
  const { below, pick } = random;
  if (schema.wrapped) return below(2) ? sample(schema.wrapped, random) : undefined;
  if (schema.item) return below(3) ? [sample(schema.item, random)] : [];
  if (schema.type === "record") return below(3) ? { x: sample(schema.value, random) } : {};
  if (!schema.entries) return schema.type === "string" ? "1" : pick([1, 2]);
  const entries = Object.entries(schema.entries).map(([key, field]) => [key, sample(field, random)]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

/** The keys of two stored forms together, at every depth. */
export function merged(one, other) {
  if (typeof one !== "object" || typeof other !== "object") return one ?? other;
  const keys = Object.keys({ ...one, ...other });
  const parts = keys.map((key) => [key, merged(one[key], other[key])]);
  return Array.isArray(one) ? parts.map(([, part]) => part) : Object.fromEntries(parts);
}
