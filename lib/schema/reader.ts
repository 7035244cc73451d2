// Turns a schema into a function that reads strictly. valibot still runs every leaf, check and transform.
import { copyTables } from "../values/copy.js";
import { unionReader, variantReader } from "./choice.js";
import { intersectReader } from "./intersect.js";
import { collectionReader, listReader } from "./list.js";
import { EXPLAIN, memoized, type Reader } from "./outcome.js";
import { outcomeOf, reworded } from "./problems.js";
import { isReworded, run } from "./run.js";
import { partsOf, type Schema, type Shape, shapeOf } from "./shape.js";
import { tableReader } from "./table.js";
import { acceptsAnything, assertSynchronous, levelsOf } from "./traits.js";
import { fallbackReader, pipeReader, wrapperReader } from "./wrapper.js";

export interface Compiled {
  read: Reader;
  /** valibot can run it unaided. */
  asWritten: boolean;
  /** No value that it accepts is deeper. */
  depth: number;
  /** A quick pass can leave a marker in place, which saves copying the document. */
  sparesKeys: boolean;
}

const strictReaders = /* @__PURE__ */ new WeakMap<Schema, Compiled>();
const laxReaders = /* @__PURE__ */ new WeakMap<Schema, Compiled>();

export function readerOf(schema: Schema, strict: boolean): Reader {
  return compile(schema, strict).read;
}

export function compile(schema: Schema, strict: boolean): Compiled {
  const cache = strict ? strictReaders : laxReaders;
  let compiled = cache.get(schema);
  if (compiled) return compiled;

  assertSynchronous(schema);
  const shape = shapeOf(schema);
  const parts = partsOf(shape);
  parts.forEach(assertSynchronous);
  // Even a lax version must see its nested chains, and a lazy schema may hide one.
  const ownKinds = strict ? ["chain", "lazy", "table", "list"] : ["chain", "lazy"];
  const inner = parts.flatMap((part) => (part.kind === "schema" ? compile(part, strict) : []));
  const asWritten = !ownKinds.includes(shape.kind) && inner.every((part) => part.asWritten);
  const read = asWritten ? leafReader(schema, strict) : build(schema, shape, strict);
  const hidesWording = !asWritten && isReworded(schema);
  compiled = {
    read: hidesWording ? rewording(schema, read) : read,
    sparesKeys: strict && !hidesWording && shape.kind === "table" && !shape.rest,
    asWritten,
    depth: strict ? levelsOf(schema, shape) + inner.reduce((most, { depth }) => Math.max(most, depth), 0) : Infinity,
  };
  cache.set(schema, compiled);
  return compiled;
}

function leafReader(schema: Schema, strict: boolean): Reader {
  // The copy makes parsed tables ordinary, and keeps a transform away from the document that other versions will read.
  return (input, pass) =>
    outcomeOf(run(schema, { value: strict ? copyTables(input) : input }, pass.context.config), pass);
}

const lazyReaders = /* @__PURE__ */ new WeakMap<object, Reader[]>();

/** One reader for each getter, so that a schema which a function builds anew is still read once. */
function lazyReader(resolve: (input: unknown) => Schema, strict: boolean): Reader {
  const readers =
    lazyReaders.get(resolve) ??
    [false, true].map((mode) => memoized((input, pass) => readerOf(resolve(input), mode)(input, pass)));
  lazyReaders.set(resolve, readers);
  return readers[Number(strict)] as Reader;
}

function rewording(schema: Schema, read: Reader): Reader {
  return (input, pass) =>
    pass.effort === EXPLAIN ? reworded(schema, input, read(input, pass), pass) : read(input, pass);
}

function build(schema: Schema, shape: Shape, strict: boolean): Reader {
  const inner = (part: Schema): Reader => readerOf(part, strict);
  switch (shape.kind) {
    case "table":
      return tableReader(schema, shape, strict, inner);
    case "list":
      return listReader(schema, shape, strict, inner);
    case "collection":
      return collectionReader(schema, shape.class, inner(shape.list));
    case "wrapper":
      return wrapperReader(schema, shape, inner(shape.wrapped));
    case "union":
      return memoized(shape.isVariant ? variantReader(schema, inner) : unionReader(schema, shape.options.map(inner)));
    case "intersect":
      return memoized(intersectReader(schema, shape.options.map(inner)));
    case "lazy":
      return lazyReader(shape.resolve, strict);
    case "pipe": {
      // A bare v.unknown() before a schema would only copy the value, and so hide it from `memoized`.
      const isIdle = shape.steps[0]?.kind === "schema" && acceptsAnything(shape.first);
      return memoized(pipeReader(isIdle ? (value) => ({ value }) : inner(shape.first), shape.steps, inner));
    }
    case "fallback":
      return fallbackReader(schema, inner(shape.wrapped));
    case "chain":
      return shape.read;
    case "leaf":
      return leafReader(schema, strict);
  }
}
