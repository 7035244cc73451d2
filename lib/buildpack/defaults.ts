// Fills a schema's defaults into the stored form. Left out, each would be read as whatever the default is by then.
import { getDefault, getFallback } from "valibot";
import type { Path } from "../base/error.js";
import { copyAll } from "../base/values/copy.js";
import { isSame } from "../base/values/differences.js";
import { type Patch, patched } from "../base/values/paths.js";
import { getOwn } from "../base/values/table.js";
import {
  accept,
  bodyOf,
  documentOf,
  hasDefault,
  headOf,
  load,
  parsedSource,
  type Reading,
  readersWithin,
  readPartAs,
  type Schema,
  shapeOf,
  whenAbsent,
} from "../core/internal.js";
import type { Version } from "../index.js";
import { isLasting } from "./lifecycle.js";

/** Is told of each default that cannot be stored, such as `Infinity`. */
type OnUnstored = (path: Path, value: unknown) => void;

interface Walk {
  strict: boolean;
  onUnstored: OnUnstored;
}

/** The same reading with its defaults stored: `{}` becomes `{ channel: "lts" }`, at any depth. */
export function withDefaults(reading: Reading, onUnstored: OnUnstored = () => {}): Reading {
  const { version } = reading;
  const body = bodyOf(reading);
  const filled = fill(version.schema, body, [], { strict: version.strict, onUnstored });
  // A default may rely on defaults of its own.
  return isSame(body, filled) ? reading : withDefaults(accept(version, filled), onUnstored);
}

function fill(schema: Schema, value: unknown, path: Path, walk: Walk): unknown {
  const shape = shapeOf(schema);
  if (shape.kind === "chain") return fillChain(headOf(shape), value, path, walk);
  if (shape.kind === "wrapper" && shape.passes.includes(value)) {
    // The `null` or `undefined` that a wrapper such as `v.nullable` lets pass is what its default stands in for.
    if (!hasDefault(schema)) return value;
    return storable(getDefault(schema), path, walk) ?? value;
  }
  if (shape.kind === "fallback" && !readPartAs(shape.parts[0], value, walk.strict)) {
    walk.onUnstored(path, readPartAs(schema, value, walk.strict)?.value);
    return value;
  }
  let filled = value;
  const patches: Patch[] = [];
  for (const [inner, key] of readersWithin(schema, value, walk.strict)) {
    // Without a key, the inner schema reads the same value, as the option of a union does.
    if (key === undefined) {
      filled = fill(inner, filled, path, walk);
      continue;
    }
    const part = getOwn(value, key);
    const isAbsent = part === undefined && shape.kind === "table";
    const place = [...path, key];
    patches.push({ path: [key], value: isAbsent ? fillAbsent(inner, place, walk) : fill(inner, part, place, walk) });
  }
  return patched(filled, patches);
}

function fillAbsent(schema: Schema, path: Path, walk: Walk): unknown {
  const absent = whenAbsent(schema);
  // A fallback is a value and not a stored form, so it can never be stored.
  if (absent === "fallback") walk.onUnstored(path, getFallback(schema));
  return absent === "default" ? storable(getDefault(schema), path, walk) : undefined;
}

function fillChain(head: Version, document: unknown, path: Path, { onUnstored }: Walk): unknown {
  const { newest } = load(head, parsedSource(copyAll(document)));
  return documentOf(withDefaults(newest, (inner, value) => onUnstored([...path, ...inner], value)));
}

/** The default, or `undefined` if the lifecycle would not bring it back as it is. */
function storable(value: unknown, path: Path, walk: Walk): unknown {
  if (isLasting(value)) return value;
  walk.onUnstored(path, value);
  return undefined;
}
