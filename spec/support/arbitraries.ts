// Random schemas. Each comes with values that tend to fit it, and with a plain valibot twin to hold our readers against.
import fc from "fast-check";
import { defineVersion } from "try-migrate";
import { describeChain } from "try-migrate/check";
import * as v from "valibot";

/** Has a counterexample show the schema, not valibot's source. */
export function named<S extends v.GenericSchema>(schema: S): S {
  return { ...schema, [fc.toStringMethod]: () => describeChain(defineVersion({ version: 1, schema })) };
}

export interface Part {
  schema: v.GenericSchema;
  twin: v.GenericSchema;
  values: fc.Arbitrary<unknown>;
}

type Check<T> = v.GenericValidation<T>;
type Picker = (part: Part) => v.GenericSchema;
type Field = [key: string, part: Part, isOptional: boolean];
type Make = (pick: Picker) => v.GenericSchema;

const KEYS = ["a", "b", "c"];
export const SCALARS = [0, 1, 2, 1.5, -1, "", "x", "xy", true, false];

const scalar = fc.constantFrom(...SCALARS);
const leaf = (
  schema: v.GenericSchema,
  values: Part["values"] = fc.constantFrom(...SCALARS.filter((value) => v.is(schema, value)), 3),
): Part => ({
  schema,
  twin: schema,
  values,
});
const isTable = v.custom((value) => Object.prototype.toString.call(value) === "[object Object]");
const some = <T>(...checks: fc.Arbitrary<Check<T>>[]) =>
  fc.uniqueArray(fc.oneof(...checks), { maxLength: 2, selector: ({ type }) => type });
const bound = fc.integer({ min: 0, max: 2 });
const lengthChecks = some<string | unknown[]>(
  bound.map((length) => v.minLength(length)),
  bound.map((length) => v.maxLength(length)),
  bound.map((length) => v.length(length)),
  fc.constant(v.nonEmpty()),
);
const onOrder: ((bound: number) => Check<number>)[] = [v.minValue, v.maxValue, v.gtValue, v.ltValue, v.notValue];
const numberChecks = some<number>(...onOrder.map((check) => bound.map(check)), fc.constant(v.integer()));
const checked = (schema: v.GenericSchema, checks: object[]): v.GenericSchema => v.pipe(schema, ...(checks as []));

/** Builds a schema and its twin from the same parts. */
function build(make: Make, values: Part["values"], makeTwin = make): Part {
  return { schema: make((part) => part.schema), twin: makeTwin((part) => part.twin), values };
}

function table(fields: Field[], rest?: Part): Part & { fields: Field[] } {
  const entries = (pick: Picker) =>
    Object.fromEntries(fields.map(([key, part, optional]) => [key, optional ? v.optional(pick(part)) : pick(part)]));
  const requiredKeys = fields.filter(([, , optional]) => !optional).map(([key]) => key);
  const values = fc.record(Object.fromEntries(fields.map(([key, part]) => [key, part.values])), {
    requiredKeys,
    noNullPrototype: true,
  });
  const make =
    (closed: (entries: v.ObjectEntries) => v.GenericSchema): Make =>
    (pick) =>
      rest ? v.objectWithRest(entries(pick), pick(rest)) : closed(entries(pick));
  return { ...build(make(v.object), values, (pick) => v.pipe(isTable, make(v.strictObject)(pick))), fields };
}

const anyOf = (parts: Part[]) => fc.oneof(...parts.map((part) => part.values));

function variant(tables: { fields: Field[] }[]): Part {
  const options = tables.map(({ fields }, index) =>
    table([["a", leaf(v.literal(index)), false], ...fields.filter(([key]) => key !== "a")]),
  );
  return build(
    (pick) => v.variant("a", options.map(pick) as v.VariantOptions<"a">),
    anyOf(options),
    (pick) => v.union(options.map(pick)),
  );
}

/** With `tricky`, also what the checker need not decide but must never be wrong about. These have no exact twin. */
export function schemas({ tricky = false } = {}): fc.Arbitrary<Part> {
  return fc.letrec<{ leaf: Part; part: Part; table: ReturnType<typeof table> }>((tie) => {
    const part = tie("part");
    const fields = fc.uniqueArray(fc.tuple(fc.constantFrom(...KEYS), part, fc.boolean()), {
      maxLength: 3,
      selector: ([key]) => key,
    });
    const wrapped = (wrap: (inner: v.GenericSchema) => v.GenericSchema) =>
      part.map((inner) => build((pick) => wrap(pick(inner)), fc.oneof(inner.values, scalar)));
    const hard = [
      fc
        .constantFrom(
          v.unknown(),
          v.custom((value) => value !== 1),
          v.looseObject({}),
          v.object({ length: v.number() }),
        )
        .map((schema) => leaf(schema, scalar)),
      wrapped((inner) => v.fallback(inner, 0)),
      wrapped((inner) => v.optional(inner, 1)),
      wrapped((inner) => v.nullish(inner)),
      wrapped((inner) => v.undefinedable(inner)),
      wrapped((inner) => v.lazy((...args) => (typeof args[0] === "string" ? v.string() : inner))),
      wrapped((inner) => v.strictObject({ a: inner })),
      wrapped((inner) => v.nonNullable(inner)),
      wrapped((inner) => v.lazy(() => inner)),
      wrapped((inner) => v.pipe(v.unknown(), inner)),
      wrapped((inner) =>
        v.pipe(
          inner,
          v.transform(() => 5),
          v.minValue(4),
        ),
      ),
      wrapped((inner) =>
        v.pipe(
          inner,
          v.transform(() => "x"),
          v.string(),
        ),
      ),
      wrapped((inner) => checked(v.fallback(inner, "abc"), [v.minLength(3)])),
      wrapped((inner) => v.pipe(v.tuple([v.optional(inner)]), v.length(1))),
      wrapped((inner) => v.record(v.picklist(["a", "b"]), inner)),
      wrapped((inner) => {
        const tree: v.GenericSchema = v.union([inner, v.object({ a: v.lazy(() => tree) })]);
        return tree;
      }),
      fc.tuple(part, part).map((parts) => build((pick) => v.intersect(parts.map(pick)), anyOf(parts))),
      fc.tuple(tie("table"), tie("table")).map((parts) =>
        build(
          (pick) => v.intersect(parts.map(pick)),
          fc.tuple(parts[0].values, parts[1].values).map(([a, b]) => ({ ...(a as object), ...(b as object) })),
        ),
      ),
    ];
    return {
      leaf: fc.oneof(
        scalar.map((value) => leaf(v.literal(value))),
        fc.subarray(["", "x", "xy", 1, 2], { minLength: 1 }).map((values) => leaf(v.picklist(values))),
        fc.constantFrom(v.boolean(), v.string(), v.number(), v.enum({ X: "x", One: 1 })).map((schema) => leaf(schema)),
        numberChecks.map((checks) => leaf(checked(v.number(), checks))),
        lengthChecks.map((checks) => leaf(checked(v.string(), checks))),
      ),
      table: fc
        .tuple(fields, fc.option(tie("leaf"), { nil: undefined, freq: 2 }))
        .map(([list, rest]) => table(list, rest)),
      part: fc.oneof(
        { maxDepth: 2, withCrossShrink: true },
        { arbitrary: tie("leaf"), weight: 6 },
        tie("table"),
        fc.array(tie("table"), { minLength: 1, maxLength: 2 }).map(variant),
        fc.tuple(part, part).map((parts) => build((pick) => v.union(parts.map(pick)), anyOf(parts))),
        fc
          .tuple(part, lengthChecks)
          .map(([item, checks]) =>
            build((pick) => checked(v.array(pick(item)), checks), fc.array(item.values, { maxLength: 2 })),
          ),
        fc.array(part, { maxLength: 2 }).map((items) =>
          build(
            (pick) => v.tuple(items.map(pick)),
            fc.tuple(...items.map((item) => item.values)),
            (pick) => v.strictTuple(items.map(pick)),
          ),
        ),
        part.map((value) =>
          build(
            (pick) => v.record(v.string(), pick(value)),
            fc.dictionary(fc.constantFrom(...KEYS), value.values, { noNullPrototype: true }),
            (pick) => v.pipe(isTable, v.record(v.string(), pick(value))),
          ),
        ),
        ...(tricky ? [{ arbitrary: fc.oneof(...hard), weight: 6 }] : []),
      ),
    };
  }).table;
}

/** Every table with up to two keys over small values, and some with three. */
export function universe(): Record<string, unknown>[] {
  const small = [0, 1, "x", true];
  const values = [
    ...SCALARS,
    [],
    {},
    undefined,
    ...small.flatMap((value) => [[value], [value, value], { a: value }, { b: value }]),
    [[]],
    [{}],
    { a: 0, b: "x" },
  ];
  const choices = (key: string, from: unknown[]) => [{}, ...from.map((value) => ({ [key]: value }))];
  return choices("a", values).flatMap((a) =>
    choices("b", values).flatMap((b) => choices("c", [1, "x"]).map((c) => ({ ...a, ...b, ...c }))),
  );
}
