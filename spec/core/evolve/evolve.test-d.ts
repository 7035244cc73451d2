import {
  type AnyVersion,
  defineVersion,
  evolve,
  type Infer,
  type InferStored,
  serialize,
  versioned,
} from "try-migrate";
import * as v from "valibot";
import { expectTypeOf, test } from "vitest";

const V1 = defineVersion({
  version: 1,
  schema: v.object({
    size: v.pipe(v.string(), v.transform(Number)),
    note: v.optional(v.string()),
    legacy: v.boolean(),
  }),
});
const V2 = evolve(V1, {
  version: 2,
  rename: { note: "comment" },
  remove: ["legacy"],
  add: {
    arch: { schema: v.picklist(["amd64", "arm64"]), value: "amd64" },
    kind: { schema: v.picklist(["big", "small"]), value: (old) => (old.size > 1 ? "big" : "small") },
    tags: { schema: v.optional(v.array(v.string())) },
  },
});

test("the new type is exact", () => {
  type Rest = {
    comment?: string | undefined;
    arch: "amd64" | "arm64";
    kind: "big" | "small";
    tags?: string[] | undefined;
  };
  expectTypeOf<Omit<Infer<typeof V2>, "size">>().toEqualTypeOf<Rest>();
  expectTypeOf<Infer<typeof V2>["size"]>().toEqualTypeOf<number>();
  expectTypeOf<InferStored<typeof V2>["size"]>().toEqualTypeOf<string>();
  expectTypeOf<AnyVersion<typeof V2>["version"]>().toEqualTypeOf<1 | 2>();
  const Swapped = evolve(V1, { version: 2, rename: { size: "legacy", legacy: "size" }, remove: ["note"] });
  expectTypeOf<Infer<typeof Swapped>>().toEqualTypeOf<{ legacy: number; size: boolean }>();
  const Retyped = evolve(Swapped, { version: 3, remove: ["size"], add: { size: { schema: v.null(), value: null } } });
  expectTypeOf<Infer<typeof Retyped>>().toEqualTypeOf<{ legacy: number; size: null }>();
  const Next = defineVersion({
    version: 3,
    from: V2,
    schema: v.pick(V2.schema, ["arch"]),
    migrate: ({ arch }) => ({ arch }),
  });
  expectTypeOf<Infer<typeof Next>>().toEqualTypeOf<{ arch: "amd64" | "arm64" }>();
});

test("literals stay narrow in a function without parameters", () => {
  const V3 = evolve(V1, { version: 3, add: { kind: { schema: v.tuple([v.literal("a")]), value: () => ["a"] } } });
  expectTypeOf<Infer<typeof V3>["kind"]>().toEqualTypeOf<["a"]>();
});

test("a wrong change does not compile", () => {
  // @ts-expect-error no such key
  evolve(V1, { version: 2, rename: { nope: "x" } });
  // @ts-expect-error no such key, beside one that exists
  evolve(V1, { version: 2, rename: { size: "y", nope: "x" } });
  // @ts-expect-error no such key
  evolve(V1, { version: 2, remove: ["nope"] });
  // @ts-expect-error the name is taken
  evolve(V1, { version: 2, rename: { size: "note" } });
  // @ts-expect-error the name is taken
  evolve(V1, { version: 2, add: { size: { schema: v.string(), value: "" } } });
  // @ts-expect-error two keys cannot share a name
  evolve(V1, { version: 2, rename: { size: "x", note: "x" } });
  const widened = { size: "x" };
  // @ts-expect-error the new name is not known
  evolve(V1, { version: 2, rename: widened });
  // @ts-expect-error wrong value
  evolve(V1, { version: 2, add: { a: { schema: v.string(), value: 1 } } });
  // @ts-expect-error wrong computed value
  evolve(V1, { version: 2, add: { a: { schema: v.string(), value: (old) => old.size } } });
  // @ts-expect-error a required field needs a value
  evolve(V1, { version: 2, add: { a: { schema: v.string() } } });
});

test("a nested chain has its newest type", () => {
  const Outer = defineVersion({ version: 1, schema: v.object({ all: v.array(versioned(V2)) }) });
  expectTypeOf<Infer<typeof Outer>>().toEqualTypeOf<{ all: Infer<typeof V2>[] }>();
});

test("serialize returns what the format writes", () => {
  const bytes = {
    name: "bytes",
    binary: true,
    parse: (_: Uint8Array): unknown => 0,
    stringify: () => new Uint8Array(),
  } as const;
  const value = { size: "1", legacy: true };
  const Binary = evolve(V1, { version: 2, format: bytes });
  expectTypeOf(serialize(V1, value)).toEqualTypeOf<string>();
  expectTypeOf(serialize(V2, { size: "1", arch: "amd64", kind: "big" }, { to: 1 })).toEqualTypeOf<string>();
  expectTypeOf(serialize(evolve(Binary, { version: 3 }), value)).toEqualTypeOf<Uint8Array>();
  expectTypeOf(serialize(Binary, value, { to: 1 })).toEqualTypeOf<string | Uint8Array>();
  // @ts-expect-error it takes the stored form
  serialize(V1, { size: 1, legacy: true });
});
