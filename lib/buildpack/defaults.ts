// Fills a schema's defaults into the stored form. Left out, each would be read as whatever the default is by then.
import { getDefault, getFallback } from "valibot";
import type { Path } from "../error.js";
import { load, startPass } from "../load/load.js";
import { type Reading, read } from "../load/reading.js";
import { parsedSource } from "../load/source.js";
import { type Schema, shapeOf } from "../schema/shape.js";
import { hasDefault, whenAbsent } from "../schema/traits.js";
import { copyAll } from "../values/copy.js";
import { isSame } from "../values/differences.js";
import { getOwn, isTable, setOwn, type Table } from "../values/table.js";
import { defineVersion, headOf, type Version } from "../version.js";
import { bodyOf, documentOf } from "../write/document.js";
import { accept } from "../write/serialize.js";
import { isLasting } from "./lifecycle.js";

/** Is told of each default that cannot be stored, such as `Infinity`. */
type OnUnstored = (path: Path, value: unknown) => void;

interface Walk {
  strict: boolean;
  onUnstored: OnUnstored;
}

export function withDefaults(reading: Reading, onUnstored: OnUnstored = () => {}): Reading {
  const { version } = reading;
  const body = bodyOf(reading);
  const filled = fill(version.schema, body, [], { strict: version.strict, onUnstored });
  // A default may rely on defaults of its own.
  return isSame(body, filled) ? reading : withDefaults(accept(version, filled), onUnstored);
}

function fill(schema: Schema, value: unknown, path: Path, walk: Walk): unknown {
  const shape = shapeOf(schema);
  const fillAs = (inner: Schema, given = value): unknown => fill(inner, given, path, walk);
  switch (shape.kind) {
    case "table": {
      if (!isTable(value)) return value;
      const table: Table = {};
      for (const key of new Set([...Object.keys(value), ...Object.keys(shape.entries)])) {
        const entry = (getOwn(shape.entries, key) as Schema | undefined) ?? shape.rest;
        const part = entry ? fillEntry(entry, getOwn(value, key), [...path, key], walk) : value[key];
        if (part !== undefined) setOwn(table, key, part);
      }
      return table;
    }
    case "list":
      if (!Array.isArray(value)) return value;
      return value.map((item, index) => {
        const inner = shape.entries[index] ?? shape.rest;
        return inner ? fill(inner, item, [...path, index], walk) : item;
      });
    case "wrapper":
      if (!shape.passes.includes(value)) return fillAs(shape.parts[0]);
      return (hasDefault(schema) ? storable(getDefault(schema), path, walk) : undefined) ?? value;
    case "variant":
    case "union": {
      // In an intersect, the value has the keys of the other parts too.
      const choose = (strict: boolean): Schema | undefined =>
        shape.parts.find((option) => readAs(option, value, strict));
      const chosen = choose(walk.strict) ?? choose(false);
      return chosen ? fillAs(chosen) : value;
    }
    case "fallback":
      if (readAs(shape.parts[0], value, walk.strict)) return fillAs(shape.parts[0]);
      walk.onUnstored(path, readAs(schema, value, walk.strict)?.value);
      return value;
    case "intersect":
      return shape.parts.reduce((filled, option) => fillAs(option, filled), value);
    case "pipe":
      return fillAs(shape.parts[0]);
    case "lazy":
      return fillAs(shape.resolve(value));
    case "chain":
      return fillChain(headOf(shape), value, path, walk);
    default:
      return value;
  }
}

function fillEntry(schema: Schema, value: unknown, path: Path, walk: Walk): unknown {
  if (value !== undefined) return fill(schema, value, path, walk);
  const absent = whenAbsent(schema);
  // A fallback is a value and not a stored form, so it can never be stored.
  if (absent === "fallback") walk.onUnstored(path, getFallback(schema));
  return absent === "default" ? storable(getDefault(schema), path, walk) : undefined;
}

function fillChain(head: Version, document: unknown, path: Path, { onUnstored }: Walk): unknown {
  const { newest } = load(head, parsedSource(copyAll(document)));
  return documentOf(withDefaults(newest, (inner, value) => onUnstored([...path, ...inner], value)));
}

function storable(value: unknown, path: Path, walk: Walk): unknown {
  if (isLasting(value)) return value;
  walk.onUnstored(path, value);
  return undefined;
}

function readAs(schema: Schema, value: unknown, strict: boolean): Reading | undefined {
  return read(defineVersion({ version: 0, schema, strict }), copyAll(value), startPass(undefined, true));
}
