import {
  type AnyVersion,
  defineVersion,
  detect,
  type Form,
  type Infer,
  type InferStored,
  type LoadOptions,
  MigrateError,
  migrate,
  type Result,
  tryMigrate,
  tryMigrateAsync,
  type Version,
} from "try-migrate";
import * as v from "valibot";
import { expectTypeOf, test } from "vitest";

const V1 = defineVersion({ version: 1, schema: v.object({ size: v.pipe(v.string(), v.transform(Number)) }) });
const schema = v.object({
  kind: v.picklist(["a", "b"]),
  pair: v.tuple([v.number(), v.literal(true)]),
  tags: v.array(v.literal("x")),
});
const V2 = defineVersion({
  version: 2,
  from: V1,
  schema,
  migrate: (old) => {
    expectTypeOf(old).toEqualTypeOf<{ size: number }>();
    return { kind: "a", pair: [old.size, true], tags: ["x"] };
  },
  downgrade: (value) => ({ size: String(value.pair[0]) }),
});

test("a wrong step does not compile", () => {
  // @ts-expect-error "c" is no kind
  defineVersion({ version: 2, from: V1, schema, migrate: () => ({ kind: "c", pair: [1, true], tags: [] }) });
  // @ts-expect-error a promise is no value
  defineVersion({ version: 2, from: V1, schema: v.object({ a: v.number() }), migrate: async () => ({ a: 1 }) });
  // @ts-expect-error from needs migrate
  defineVersion({ version: 2, from: V1, schema });
  // @ts-expect-error migrate needs from
  defineVersion({ version: 2, schema: v.object({}), migrate: () => ({}) });
  // @ts-expect-error a downgrade returns the stored form
  defineVersion({ version: 2, from: V1, schema: v.object({}), migrate: () => ({}), downgrade: () => ({ size: 1 }) });
  // @ts-expect-error an async schema
  defineVersion({ version: 1, schema: v.objectAsync({}) });
});

test("literals stay narrow in every kind of step", () => {
  const value = { kind: "a", pair: [1, true], tags: [] } satisfies v.InferInput<typeof schema>;
  defineVersion({ version: 2, from: V1, schema, migrate: () => ({ kind: "b", pair: [1, true], tags: ["x"] }) });
  defineVersion({
    version: 2,
    from: V1,
    schema,
    migrate: (old) => (old.size ? value : { ...value, kind: "b", tags: ["x"] }),
  });
  const Next = defineVersion({
    version: 3,
    from: V2,
    schema: v.object({ all: v.array(schema) }),
    migrate: (old) => {
      if (old.kind === "a") return { all: [] };
      return { all: [old, { ...old, kind: "a" }] };
    },
    downgrade: () => ({ kind: "a", pair: [1, true], tags: [] }),
  });
  expectTypeOf(Next.version).toEqualTypeOf<3>();
});

test("a helper may be generic over versions", () => {
  const wrap = <V extends Version>(from: V) =>
    defineVersion({ version: 9, from, schema: v.object({ data: v.unknown() }), migrate: (data) => ({ data }) });
  expectTypeOf(migrate(wrap(V1), "")).toEqualTypeOf<{ data: unknown }>();
});

test("values have the head's types", () => {
  expectTypeOf<Infer<typeof V1>>().toEqualTypeOf<{ size: number }>();
  expectTypeOf<InferStored<typeof V1>>().toEqualTypeOf<{ size: string }>();
  expectTypeOf(migrate(V2, "")).toEqualTypeOf<{ kind: "a" | "b"; pair: [number, true]; tags: "x"[] }>();
  const result = tryMigrate(V1, "");
  if (result.ok) expectTypeOf(result.value).toEqualTypeOf<{ size: number }>();
});

test("version narrows a value of any version", () => {
  expectTypeOf<AnyVersion<typeof V2>>().toEqualTypeOf<
    { version: 1; value: { size: number } } | { version: 2; value: Infer<typeof V2> }
  >();
  const found = detect(V2, "");
  if (found.ok && found.version === 1) expectTypeOf(found.value).toEqualTypeOf<{ size: number }>();
});

test("code narrows an error", () => {
  const error: unknown = undefined;
  if (!(error instanceof MigrateError)) return;
  if (error.code === "no-match") expectTypeOf(error.closest).toEqualTypeOf<number>();
  if (error.code === "io") expectTypeOf(error.path).toEqualTypeOf<string>();
  // @ts-expect-error only some codes have attempts
  error.attempts;
});

test("a step sees the stored form, and may carry a transformed field over", () => {
  const size = v.pipe(v.string(), v.transform(Number));
  const wider = v.object({ size, retries: v.number() });
  defineVersion({
    version: 2,
    from: V1,
    schema: wider,
    migrate: (old) => ({ ...old, retries: 3 }),
    downgrade: ({ retries: _, ...rest }, stored) => {
      expectTypeOf(stored).toEqualTypeOf<{ size: string; retries: number }>();
      return rest;
    },
  });
  const moved = v.object({ length: size });
  defineVersion({
    version: 2,
    from: V1,
    schema: moved,
    migrate: (_, stored) => {
      expectTypeOf(stored).toEqualTypeOf<{ size: string }>();
      return { length: stored.size };
    },
  });
  // @ts-expect-error under another key, a value is not carried over
  defineVersion({ version: 2, from: V1, schema: moved, migrate: (old) => ({ length: old.size }) });

  const Deep = defineVersion({ version: 1, schema: v.object({ all: v.optional(v.array(v.object({ size }))) }) });
  defineVersion({
    version: 2,
    from: Deep,
    schema: v.object({ all: v.array(wider) }),
    migrate: (old) => ({ all: (old.all ?? []).map((item) => ({ ...item, retries: 3 })) }),
  });
});

test("a step that awaits is typed as any other", async () => {
  const Next = defineVersion({
    version: 2,
    from: V1,
    schema,
    migrateAsync: async (old, stored) => {
      expectTypeOf([old.size, stored.size] as const).toEqualTypeOf<readonly [number, string]>();
      return { kind: "a", pair: [old.size, true], tags: ["x"] };
    },
  });
  defineVersion({ version: 2, from: V1, schema, migrateAsync: async () => ({ kind: "b", pair: [1, true], tags: [] }) });
  const result = await tryMigrateAsync(Next, "");
  if (result.ok) expectTypeOf(result.value).toEqualTypeOf<Infer<typeof V2>>();
  // @ts-expect-error "c" is no kind
  defineVersion({ version: 2, from: V1, schema, migrateAsync: async () => ({ kind: "c", pair: [1, true], tags: [] }) });
  // @ts-expect-error one step only
  defineVersion({ version: 2, from: V1, schema: v.object({}), migrate: () => ({}), migrateAsync: async () => ({}) });
});

test("steps between stored forms are typed as such", () => {
  const size = v.pipe(v.string(), v.transform(Number));
  const moved = v.object({ length: size, kind: v.picklist(["a", "b"]) });
  defineVersion({
    version: 2,
    from: V1,
    schema: moved,
    steps: "stored",
    migrate: (stored, value) => {
      expectTypeOf([stored.size, value.size] as const).toEqualTypeOf<readonly [string, number]>();
      return { length: stored.size, kind: "a" };
    },
    downgrade: (stored, value) => ({ size: value.length ? stored.length : "0" }),
  });
  defineVersion({ version: 2, from: V1, schema: moved, migrate: () => ({ length: "", kind: "a" }), steps: "stored" });
  defineVersion({
    version: 2,
    from: V1,
    schema: moved,
    steps: "stored",
    migrateAsync: async (stored) => ({ length: stored.size, kind: "b" }),
  });
  // @ts-expect-error nothing is carried over
  defineVersion({ version: 2, from: V1, schema: V1.schema, steps: "stored", migrate: (_, value) => value });
  // @ts-expect-error no such kind of step
  defineVersion({ version: 2, from: V1, schema: V1.schema, steps: "store", migrate: () => ({ size: "" }) });
});

test("a load gives the form that it is asked for", async () => {
  expectTypeOf(migrate(V1, "", { as: "stored" })).toEqualTypeOf<{ size: string }>();
  expectTypeOf(migrate(V1, "", { as: "value", version: 1 })).toEqualTypeOf<{ size: number }>();
  expectTypeOf(migrate(V1, "", {} as LoadOptions)).toEqualTypeOf<{ size: number }>();
  expectTypeOf(migrate(V1, "", {} as LoadOptions<Form>)).toEqualTypeOf<{ size: number } | { size: string }>();
  const result = await tryMigrateAsync(V1, "", { as: "stored" });
  if (result.ok) expectTypeOf(result.value).toEqualTypeOf<{ size: string }>();
  const found = detect(V2, "", { as: "stored" });
  if (found.ok && found.version === 1) expectTypeOf(found.value).toEqualTypeOf<{ size: string }>();
  const generic = <V extends Version>(head: V): Result<Infer<V>> => tryMigrate(head, "");
  expectTypeOf(generic(V1)).toEqualTypeOf<Result<{ size: number }>>();
});
