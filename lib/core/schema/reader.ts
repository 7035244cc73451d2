// Start here. In goes a valibot schema; out comes a reader, which refuses whatever valibot would silently drop:
//
//   compile(v.object({ a: v.number() }), true).read({ a: 1, b: 2 }, pass)
//   // valibot gives { a: 1 }. An explaining pass gives the problem { path: ["b"], message: "unknown key" }.
//
// Our readers walk the containers and the choices. valibot still runs every leaf, check and transform.
//
//   outcome.ts                    what a reader is given and gives back; read it next
//   shape.ts, traits.ts           what a schema is, without running it; layers.ts and lazy.ts look further inside
//   table.ts, keys.ts, list.ts    readers of containers
//   choice.ts, variant.ts, intersect.ts, wrapper.ts    readers of schemas that are made of others
//   blanks.ts                     keys that a program has set to `undefined`
//   distance.ts                   how close a refused document came
//   memo.ts                       keeps nested choices from reading one part again and again
//   run.ts, problems.ts, opinion.ts    run valibot itself, and word what it finds
import { copyAll } from "../../base/values/copy.js";
import { entryOf } from "../../base/values/maps.js";
import { unionReader } from "./choice.js";
import { shortlist } from "./distance.js";
import { intersectReader } from "./intersect.js";
import { collectionReader, listReader } from "./list.js";
import { memoized } from "./memo.js";
import { configured } from "./opinion.js";
import type { Reader } from "./outcome.js";
import { outcomeOf } from "./problems.js";
import { run } from "./run.js";
import { type Part, type Schema, type Shape, shapeOf } from "./shape.js";
import { tableReader } from "./table.js";
import { acceptsAnything, hasDefault, isScalar } from "./traits.js";
import { variantReader } from "./variant.js";
import { fallbackReader, pipeReader, wrapperReader } from "./wrapper.js";

/** A schema's reader, and the facts about it that let a caller save work. */
export interface Compiled {
  read: Reader;
  /** valibot can run it unaided. */
  asWritten: boolean;
  /** No value that it accepts is deeper. */
  depth: number;
  /** The value may differ from the stored form: there is a transform, a default or a fallback, or there may be. */
  transforms: boolean;
  /** It may read one part of its input several times, as a union does. */
  branches: boolean;
  /** Its reader takes `spareKeys`, so a quick pass can leave a marker in place, which saves copying the document. */
  sparesKeys: boolean;
}

const strictlyCompiled = /* @__PURE__ */ new WeakMap<Part, Compiled>();
const laxlyCompiled = /* @__PURE__ */ new WeakMap<Part, Compiled>();

/** Works once for each schema. Without `strict`, the reader drops what valibot drops. */
export function compile(part: Part, strict: boolean): Compiled {
  return entryOf(strict ? strictlyCompiled : laxlyCompiled, part, () => build(part, strict));
}

/** Whether a schema's value may be anything but its stored form. */
export function transforms(schema: Schema, strict: boolean): boolean {
  return compile(schema, strict).transforms;
}

function build(part: Part, strict: boolean): Compiled {
  if (!(part as Schema)?.["~run"]) throw new TypeError("A schema holds something that is not valibot's.");
  if (part.async) {
    throw new TypeError(`The schema holds an async "${part.type}". Use valibot's functions without "Async".`);
  }
  const shape = shapeOf(part);
  const inner = shape.parts.map((one) => compile(one, strict));
  const isContainer = shape.kind === "table" || shape.kind === "list";
  // Even a lax version must see its nested chains, and a lazy schema may hide one.
  const mayBeChain = shape.kind === "chain" || shape.kind === "lazy";
  const asWritten = !mayBeChain && !(strict && isContainer) && inner.every((one) => one.asWritten);
  // Its parts do not tell what it accepts or gives.
  const isOpaque =
    mayBeChain || shape.kind === "fallback" || (shape.kind === "leaf" && part.kind === "schema" && !isScalar(part));
  const isUnbounded = isOpaque || !strict || shape.kind === "collection";
  const deepest = inner.reduce((most, { depth }) => Math.max(most, depth), 0);
  const changesValue = (isOpaque && !acceptsAnything(part)) || hasDefault(part) || part.kind === "transformation";
  return {
    read: asWritten ? leafReader(part, strict) : configured(part as Schema, ownReader(part as Schema, strict)),
    asWritten,
    depth: isUnbounded ? Infinity : deepest + (isContainer ? 1 : 0),
    transforms: shape.kind === "chain" ? shape.transforms : changesValue || inner.some((one) => one.transforms),
    branches: !asWritten && (mayBeChain || isChoice(shape) || inner.some((one) => one.branches)),
    sparesKeys: strict && shape.kind === "table" && !shape.rest,
  };
}

function isChoice({ kind }: Shape): boolean {
  return kind === "union" || kind === "variant" || kind === "intersect" || kind === "fallback";
}

/** Lets valibot run the whole part. */
function leafReader(part: Part, strict: boolean): Reader {
  // The copy makes parsed tables ordinary, and keeps the author's code away from what other versions will read.
  const kept = strict ? "bytes" : "prototypes";
  return (input, pass) => {
    const value = pass.from === "parser" && part.kind === "schema" ? copyAll(input, undefined, kept) : input;
    const outcome = outcomeOf(run(part, value, pass.config), pass);
    return pass.mode === "explain" ? shortlist(outcome, part as Schema, input) : outcome;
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
      return lazyReader(shape.resolve, strict);
    case "pipe": {
      const read = pipeReader(shape.parts, inner);
      return "fallback" in schema ? fallbackReader(schema, memoized(read), false) : read;
    }
    case "fallback":
      return fallbackReader(schema, option(shape.parts[0]), true);
    case "chain":
      return shape.read;
    case "leaf":
      return leafReader(schema, strict);
  }
}

const strictLazyReaders = /* @__PURE__ */ new WeakMap<object, Reader>();
const laxLazyReaders = /* @__PURE__ */ new WeakMap<object, Reader>();

/** One reader for each getter, so that the memo knows it even where a function builds its schema anew. */
function lazyReader(resolve: (input: unknown) => Schema, strict: boolean): Reader {
  return entryOf(strict ? strictLazyReaders : laxLazyReaders, resolve, () =>
    memoized((input, pass) => compile(resolve(input), strict).read(input, pass)),
  );
}
