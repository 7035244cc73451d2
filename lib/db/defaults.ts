// A key must be the same at every read, and what a default function makes, such as an id or the time, is not.
import { getDefault, getFallback } from "valibot";
import type { Path } from "../error.js";
import { startPass } from "../load/load.js";
import { type Reading, read, withSchema } from "../load/reading.js";
import { storedOf } from "../load/stored.js";
import { compile } from "../schema/reader.js";
import { type Node, type Schema, shapeOf } from "../schema/shape.js";
import { isOptional } from "../schema/traits.js";
import { copyAll } from "../values/copy.js";
import { isSame } from "../values/differences.js";
import type { Patch } from "../values/paths.js";
import { getOwn, isPlain } from "../values/table.js";
import { headOf, type Version } from "../version.js";
import { invalidValue } from "../write/write.js";
import type { Field } from "./layout.js";

const FELL_BACK = /* @__PURE__ */ Symbol();

/** Whether a field's value may be anything but its stored form. */
export function isDerived({ schema, strict }: Version, field: Field): boolean {
  const shape = shapeOf(schema);
  const entry = shape.kind === "table" && field !== null && (getOwn(shape.entries, field) as Schema | undefined);
  return compile(entry || schema, strict).transforms;
}

/** What to store in place of the default and fallback functions that would run at or below `fields`. */
export function madeDefaults(reading: Reading, fields: Set<Field>): Patch[] {
  const readAs = (schema: Schema, stored: unknown, strict: boolean): Reading | undefined =>
    read(withSchema({ ...reading.version, strict }, schema), copyAll(stored), startPass(undefined, true));

  const madeIn = (schema: Schema, stored: unknown, path: Path, strict: boolean): Patch[] => {
    const here = (inner: Schema | undefined): Patch[] => (inner ? madeIn(inner, stored, path, strict) : []);
    const at = (key: string | number, inner: Schema | undefined): Patch[] =>
      inner && (path.length || fields.has(`${key}`) || fields.has(null))
        ? madeIn(inner, getOwn(stored, key), [...path, key], strict)
        : [];
    const shape = shapeOf(schema);
    switch (shape.kind) {
      case "wrapper": {
        const isEmpty = shape.passes.includes(stored) || (stored === undefined && isOptional(schema));
        if (!isEmpty) return here(shape.parts[0]);
        const { default: given } = schema as Node;
        const value: unknown = getDefault(schema);
        if (value === undefined || value === null) return [];
        // A default that is no function may still have one inside it.
        return typeof given === "function" || madeIn(shape.parts[0], value, path, strict).length
          ? [{ path, value }]
          : [];
      }
      case "fallback": {
        const bare = { ...schema, fallback: FELL_BACK };
        if (readAs(bare, stored, false)?.value !== FELL_BACK) return here(shape.parts[0]);
        if (typeof (schema as Node).fallback !== "function") return [];
        // It may fill a gap, but not replace what is stored. And it is a value, which need not be its own stored form.
        const value: unknown = getFallback(schema);
        if (value === undefined || value === null) return [];
        if (stored === undefined && isSame(readAs(bare, value, strict)?.value, value)) return [{ path, value }];
        const message = "a fallback function makes it, so store a value that fits";
        throw invalidValue("The value gives no steady key:", [{ path, message }]);
      }
      case "table":
        if (!isPlain(stored)) return [];
        return Object.keys({ ...shape.entries, ...stored }).flatMap((name) =>
          at(name, (getOwn(shape.entries, name) as Schema | undefined) ?? shape.rest),
        );
      case "list":
        if (!Array.isArray(stored)) return [];
        return stored.flatMap((_, index) => at(index, shape.entries[index] ?? shape.rest));
      case "variant":
      case "union": {
        // Inside an intersect, an option also meets the keys of its neighbours.
        const taken = (isStrict: boolean) => shape.parts.find((option) => readAs(option, stored, isStrict));
        return here(taken(strict) ?? taken(false));
      }
      case "intersect":
        return shape.parts.flatMap(here);
      case "pipe":
        return here(shape.parts[0]);
      case "lazy":
        return here(shape.resolve(stored));
      case "chain":
        return madeIn(headOf(shape).schema, stored, path, headOf(shape).strict);
      default:
        return [];
    }
  };

  const { version, nested, input } = reading;
  return madeIn(version.schema, nested ? storedOf(reading) : input, [], version.strict);
}
