// Turns a schema into a function that reads strictly. valibot still runs every leaf, check and transform.
import { demand } from "../../base/error.js";
import { copyAll } from "../../base/values/copy.js";
import { entryOf } from "../../base/values/maps.js";
import { unionReader } from "./choice.js";
import { intersectReader } from "./intersect.js";
import { collectionReader, listReader } from "./list.js";
import { memoized } from "./memo.js";
import { configured } from "./opinion.js";
import type { Reader } from "./outcome.js";
import { outcomeOf } from "./problems.js";
import { run } from "./run.js";
import { type ChainShape, type Part, type Schema, shapeOf } from "./shape.js";
import { tableReader } from "./table.js";
import { acceptsAnything, hasDefault } from "./traits.js";
import { variantReader } from "./variant.js";
import { fallbackReader, pipeReader, wrapperReader } from "./wrapper.js";

export interface Compiled {
  read: Reader;
  /** valibot can run it unaided. */
  asWritten: boolean;
  /** No value that it accepts is deeper. */
  depth: number;
  /** The value may differ from the stored form: there is a transform, a default or a fallback, or there may be. */
  transforms: boolean;
  /** It may read one part several times. */
  branches: boolean;
  /** A quick pass can leave a marker in place, which saves copying the document. */
  sparesKeys: boolean;
}

/** By schema, or by a lazy schema's getter. */
const strictReaders = /* @__PURE__ */ new WeakMap<object, unknown>();
const laxReaders = /* @__PURE__ */ new WeakMap<object, unknown>();

function once<Made>(key: object, strict: boolean, make: () => Made): Made {
  return entryOf(strict ? strictReaders : laxReaders, key, make) as Made;
}

export function compile(part: Part, strict: boolean): Compiled {
  return once(part, strict, () => build(part, strict));
}

/** Whether a schema's value may be anything but its stored form. */
export function transforms(schema: Schema, strict: boolean): boolean {
  return compile(schema, strict).transforms;
}

function build(part: Part, strict: boolean): Compiled {
  demand((part as Schema)?.["~run"], "A schema holds something that is not valibot's.");
  demand(!part.async, `The schema holds an async "${part.type}". Use valibot's functions without "Async".`);
  const shape = shapeOf(part);
  const { kind } = shape;
  const inner = shape.parts.map((one) => compile(one, strict));
  const isContainer = /table|list/.test(kind);
  // Even a lax version must see its nested chains, and a lazy schema may hide one.
  const asWritten = !/chain|lazy/.test(kind) && !(strict && isContainer) && inner.every((one) => one.asWritten);
  const isOpaque =
    kind === "leaf"
      ? part.kind === "schema" && !shape.values && !/^(string|number|boolean|bigint|date|null)$/.test(part.type)
      : /chain|lazy|fallback/.test(kind);
  return {
    read: asWritten ? leafReader(part, strict) : configured(part as Schema, ownReader(part as Schema, strict)),
    asWritten,
    depth:
      isOpaque || !strict || kind === "collection"
        ? Infinity
        : Number(isContainer) + inner.reduce((most, { depth }) => Math.max(most, depth), 0),
    transforms:
      kind === "chain"
        ? shape.transforms
        : (isOpaque && !acceptsAnything(part)) ||
          hasDefault(part) ||
          part.kind === "transformation" ||
          inner.some((one) => one.transforms),
    branches:
      !asWritten && (/chain|lazy|fallback|union|variant|intersect/.test(kind) || inner.some((one) => one.branches)),
    sparesKeys: strict && kind === "table" && !shape.rest,
  };
}

function leafReader(part: Part, strict: boolean): Reader {
  // The copy makes parsed tables ordinary, and keeps the author's code away from what other versions will read.
  const kept = strict ? "bytes" : "prototypes";
  return (input, pass) => {
    const value = pass.from === "parser" && part.kind === "schema" ? copyAll(input, undefined, kept) : input;
    return outcomeOf(run(part, value, pass.config), pass);
  };
}

function ownReader(schema: Schema, strict: boolean): Reader {
  const inner = (part: Part): Reader => compile(part, strict).read;
  const option = (part: Schema): Reader => (compile(part, strict).branches ? memoized(inner(part)) : inner(part));
  const shape = shapeOf(schema);
  switch (shape.kind) {
    case "table":
      return tableReader(schema, shape, inner, strict);
    case "list":
      return listReader(schema, shape, inner, strict);
    case "collection":
      return collectionReader(schema, inner(shape.parts[0]), strict);
    case "wrapper":
      return wrapperReader(schema, shape, inner(shape.parts[0]));
    case "union":
      return unionReader(schema, shape.parts, option);
    case "variant":
      return variantReader(schema, option);
    case "intersect":
      return memoized(intersectReader(schema, shape.parts.map(inner)));
    case "lazy":
      // One reader for each getter, so that a schema which a function builds anew is still read once.
      return once(shape.resolve, strict, () => memoized((input, pass) => inner(shape.resolve(input))(input, pass)));
    case "pipe": {
      const read = pipeReader(shape.parts, inner);
      return "fallback" in schema ? fallbackReader(schema, memoized(read), false) : read;
    }
    case "fallback":
      return fallbackReader(schema, option(shape.parts[0]), true);
    default:
      return (shape as ChainShape).read;
  }
}
