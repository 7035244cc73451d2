// Turns a schema into a function that reads strictly. valibot still runs every leaf, check and transform.
import { copyTables } from "../values/copy.js";
import { unionReader, variantReader } from "./choice.js";
import { intersectReader } from "./intersect.js";
import { collectionReader, listReader } from "./list.js";
import { memoized } from "./memo.js";
import { bare, configured } from "./opinion.js";
import type { Reader } from "./outcome.js";
import { outcomeOf } from "./problems.js";
import { run } from "./run.js";
import { partsOf, type Schema, type Shape, shapeOf } from "./shape.js";
import { tableReader } from "./table.js";
import { acceptsAnything, assertSynchronous, hasDefault } from "./traits.js";
import { fallbackReader, pipeReader, wrapperReader } from "./wrapper.js";

export interface Compiled {
  read: Reader;
  /** For a quick pass, as long as nothing throws. */
  quick: Reader;
  /** valibot can run it unaided. */
  asWritten: boolean;
  /** No value that it accepts is deeper. */
  depth: number;
  /** The value may differ from the stored form: there is a transform, a default or a fallback, or there may be. */
  transforms: boolean;
  /** It may read one part several times. */
  branches: boolean;
  /** The author's code may get a whole table, and so tell the order of its keys. */
  seesOrder: boolean;
  /** A quick pass can leave a marker in place, which saves copying the document. */
  sparesKeys: boolean;
}

const strictReaders = /* @__PURE__ */ new WeakMap<object, Compiled>();
const laxReaders = /* @__PURE__ */ new WeakMap<object, Compiled>();

export function compile(schema: Schema, strict: boolean): Compiled {
  assertSynchronous(schema);
  const cache = strict ? strictReaders : laxReaders;
  const compiled = cache.get(schema) ?? build(schema, shapeOf(schema), strict);
  cache.set(schema, compiled);
  return compiled;
}

function build(schema: Schema, shape: Shape, strict: boolean): Compiled {
  const { kind } = shape;
  const parts = partsOf(shape);
  parts.forEach(assertSynchronous);
  const inner = parts.flatMap((part) => (part.kind === "schema" ? compile(part, strict) : []));
  const isContainer = kind === "table" || kind === "list";
  const isScalar =
    kind === "leaf" && (!!shape.values || /^(string|number|boolean|bigint|date|null)$/.test(schema.type));
  // Even a lax version must see its nested chains, and a lazy schema may hide one.
  const isOpaque = kind === "chain" || kind === "lazy";
  const asWritten = !(isOpaque || (strict && isContainer)) && inner.every((part) => part.asWritten);
  const transforms =
    kind === "chain"
      ? compile(shape.newest, strict).transforms
      : kind === "leaf"
        ? !isScalar && !acceptsAnything(schema)
        : kind === "lazy" ||
          kind === "fallback" ||
          hasDefault(schema) ||
          parts.some((part) => part.kind === "transformation") ||
          inner.some((part) => part.transforms);
  const isBounded = strict && (kind === "leaf" ? isScalar : !isOpaque && kind !== "fallback" && kind !== "collection");
  const read = asWritten ? leafReader(schema, strict) : configured(schema, ownReader(schema, shape, strict));
  return {
    read,
    quick: bare(read),
    asWritten,
    depth: isBounded ? Number(isContainer) + inner.reduce((most, { depth }) => Math.max(most, depth), 0) : Infinity,
    transforms,
    branches: !asWritten && (isOpaque || /union|intersect|fallback/.test(kind) || inner.some((part) => part.branches)),
    seesOrder:
      (kind === "leaf"
        ? transforms
        : kind === "fallback" || (kind === "pipe" && inner.some(({ depth }) => depth > 0))) ||
      inner.some((part) => part.seesOrder),
    sparesKeys: strict && kind === "table" && !shape.rest,
  };
}

function leafReader(schema: Schema, strict: boolean): Reader {
  // The copy makes parsed tables ordinary, and keeps the author's code away from what other versions will read.
  return (input, pass) => {
    const value = pass.from === "parser" ? copyTables(input, !strict) : input;
    return outcomeOf(run(schema, { value }, pass.config), pass);
  };
}

const lazyReaders = /* @__PURE__ */ new WeakMap<object, Reader[]>();

/** One reader for each getter, so that a schema which a function builds anew is still read once. */
function lazyReader(resolve: (input: unknown) => Schema, strict: boolean): Reader {
  const readers =
    lazyReaders.get(resolve) ??
    [false, true].map((mode) => memoized((input, pass) => compile(resolve(input), mode).read(input, pass)));
  lazyReaders.set(resolve, readers);
  return readers[Number(strict)] as Reader;
}

function ownReader(schema: Schema, shape: Shape, strict: boolean): Reader {
  const inner = (part: Schema): Reader => compile(part, strict).read;
  const option = (part: Schema): Reader => (compile(part, strict).branches ? memoized(inner(part)) : inner(part));
  switch (shape.kind) {
    case "table":
      return tableReader(schema, shape, strict, inner);
    case "list":
      return listReader(schema, shape, strict, inner);
    case "collection":
      return collectionReader(schema, shape.class, strict, inner(shape.list));
    case "wrapper":
      return wrapperReader(schema, shape, inner(shape.wrapped));
    case "union":
      return memoized((shape.isVariant ? variantReader : unionReader)(schema, option));
    case "intersect":
      return memoized(intersectReader(schema, shape.options.map(inner)));
    case "lazy":
      return lazyReader(shape.resolve, strict);
    case "pipe": {
      const read = pipeReader(shape.first, shape.steps, inner);
      return "fallback" in schema ? fallbackReader(schema, memoized(read), false) : read;
    }
    case "fallback":
      return fallbackReader(schema, option(shape.wrapped), true);
    default:
      return (shape as Shape & { kind: "chain" }).read;
  }
}
