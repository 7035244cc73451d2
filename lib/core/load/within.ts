// Follows a stored form into its schema, one level at a time.

import { copyAll } from "../../base/values/copy.js";
import { isTable } from "../../base/values/table.js";
import type { Reading } from "../chain/types.js";
import { defineVersion } from "../chain/version.js";
import { fieldsIn } from "../schema/layers.js";
import { type ContainerShape, type Schema, shapeOf } from "../schema/shape.js";
import { defaultContext, newPass, read } from "./reading.js";

/** The schemas directly inside `schema` that read a stored form: all of it, or what it holds or lacks at `key`. */
export function readersWithin(schema: Schema, stored: unknown, strict: boolean): [Schema, key?: string | number][] {
  const shape = shapeOf(schema);
  switch (shape.kind) {
    case "table":
    case "list":
      return keysIn(shape, stored).flatMap((key) =>
        fieldsIn([shape], key).map((inner): [Schema, typeof key] => [inner, key]),
      );
    case "union":
    case "variant": {
      // Inside an intersect, an option also meets the keys of its neighbours.
      const choose = (isStrict: boolean): Schema | undefined =>
        shape.parts.find((option) => readPartAs(option, stored, isStrict));
      const chosen = choose(strict) ?? choose(false);
      return chosen ? [[chosen]] : [];
    }
    case "intersect":
      return shape.parts.map((option) => [option]);
    case "wrapper":
    case "fallback":
    case "pipe":
      return [[shape.parts[0]]];
    case "lazy":
      return [[shape.resolve(stored)]];
    default:
      return [];
  }
}

function keysIn({ kind, entries }: ContainerShape, stored: unknown): (string | number)[] {
  if (kind === "list") return Array.isArray(stored) ? [...stored.keys()] : [];
  return isTable(stored) ? Object.keys({ ...stored, ...entries }) : [];
}

/** Reads a copy of a part by that part's schema: of a stored form or, from a `"parser"`, of a document. */
export function readPartAs(
  schema: Schema,
  part: unknown,
  strict: boolean,
  from: "program" | "parser" = "program",
): Reading | undefined {
  return read(defineVersion({ version: 0, schema, strict }), copyAll(part), newPass(defaultContext(), from));
}
