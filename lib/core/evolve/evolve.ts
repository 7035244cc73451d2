import { type GenericSchema, getGlobalConfig, object } from "valibot";
import { demand } from "../../base/error.js";
import { checkOptionNames } from "../../base/options.js";
import { listIssues, quote } from "../../base/text.js";
import { isPlain, type Table } from "../../base/values/table.js";
import type { Change } from "../chain/change.js";
import type { Infer, NextVersion, Version } from "../chain/types.js";
import { createVersion, isVersion, type VersionOptions } from "../chain/version.js";
import type { Format } from "../formats/format.js";
import { explain, newPass, read, withSchema } from "../load/reading.js";
import { type Node, type Schema, shapeOf } from "../schema/shape.js";
import { type Additions, addedValues, derivedStep, rearrange } from "./step.js";
import type { Addition, EvolvedSchema, FreeName, KeptKeys, KeyOf } from "./types.js";

interface Evolution extends VersionOptions<number, Format> {
  add?: Additions | undefined;
  rename?: Record<string, string> | undefined;
  remove?: readonly string[] | undefined;
}

/** Defines the next version of an object schema by what changed, and derives its schema and steps. */
export function evolve<
  From extends Version,
  const N extends number,
  Added extends Record<string, GenericSchema> = Record<never, never>,
  const Rename extends { [Key in KeyOf<From>]?: string } = Record<never, never>,
  Removed extends KeyOf<From> = never,
  F extends Format = never,
>(
  previous: From,
  change: VersionOptions<N, F> & {
    add?: { [Key in keyof Added]: Addition<Added[Key], Infer<From>> } & NoInfer<{
      [Key in keyof Added & KeptKeys<From, Rename, Removed>]: { "this key exists already": never };
    }>;
    rename?: Rename &
      NoInfer<{
        [Key in keyof Rename]: Key extends KeyOf<From>
          ? FreeName<Rename[Key], KeptKeys<From, Rename, Removed> | keyof Added | Rename[Exclude<keyof Rename, Key>]>
          : { "no such key": never };
      }>;
    remove?: readonly Removed[];
  },
): NextVersion<From, N, EvolvedSchema<From, Added, Rename, Removed>, F>;
export function evolve(previous: Version, change: Evolution): Version {
  demand(isVersion(previous), "evolve takes the previous version first, from defineVersion or evolve.");
  checkOptionNames(change, ["version", "add", "rename", "remove", "format", "strict", "marker"]);
  const { add = {}, rename = {}, remove = [], ...options } = change;
  const subject = `Version ${options.version}:`;
  const shape = shapeOf(previous.schema);
  demand(
    shape.kind === "table" && !shape.key,
    `${subject} evolve needs an object schema with no pipe or fallback around it. Use defineVersion.`,
  );
  demand(
    isPlain(add) && isPlain(rename) && Array.isArray(remove),
    `${subject} add and rename must be objects, and remove an array of keys.`,
  );

  const moves = new Map<string, string | undefined>([
    ...Object.entries(rename),
    ...remove.map((key) => [key, undefined] as const),
  ]);
  for (const key of moves.keys()) {
    demand(Object.hasOwn(shape.entries, key), `${subject} version ${previous.version} has no key ${quote(key)}.`);
    const isSound = !Object.hasOwn(rename, key) || typeof moves.get(key) === "string";
    demand(isSound, `${subject} ${quote(key)} needs a string as its new name, and cannot be removed as well.`);
  }
  const addedEntries = Object.fromEntries(Object.entries(add).map(([key, addition]) => [key, addition?.schema]));
  for (const [key, schema] of Object.entries(addedEntries)) {
    demand(schema?.kind === "schema", `${subject} add ${quote(key)} as { schema, value }.`);
  }
  const entries = rearrange(shape.entries, moves, addedEntries, `${subject} `) as Record<string, Schema>;
  const undo = new Map<string, string | undefined>([
    ...Object.keys(add).map((key) => [key, undefined] as const),
    ...Object.entries(rename).map(([from, to]) => [to, from] as const),
  ]);

  const version: Version = createVersion(
    {
      ...options,
      from: previous,
      schema: withEntries(previous.schema, entries),
      migrate: (old: Table, stored: Table = old) => rearrange(stored, moves, addedValues(add, old)),
      downgrade: remove.length ? undefined : (value: Table, stored: Table = value) => rearrange(stored, undo, {}),
    },
    {
      upgrade: derivedStep(() => version, moves, add, object(addedEntries), !!shape.rest),
      downgrade: (stored: Table) => rearrange(stored, undo, {}),
      changes: [
        ...Object.entries(rename).map(([from, to]): Change => ({ kind: "move", table: [], from: [from], to: [to] })),
        ...remove.map((key): Change => ({ kind: "remove", table: [], key })),
        ...Object.entries(add).map(
          ([key, { schema, value }]): Change => ({ kind: "add", table: [], key, schema, value, stable: false }),
        ),
      ],
    },
  );
  checkConstants(version, add);
  return version;
}

/** An object schema of the same kind as `schema`, with other entries. */
function withEntries(schema: Schema, entries: Record<string, Schema>): Schema {
  const { reference, rest, message } = schema as Node;
  return rest ? reference(entries, rest, message) : reference(entries, message);
}

function checkConstants(version: Version, add: Additions): void {
  const constants = Object.entries(add).filter(([, { value }]) => typeof value !== "function");
  const part = withSchema(version, object(Object.fromEntries(constants.map(([key, { schema }]) => [key, schema]))));
  const values = addedValues(Object.fromEntries(constants), undefined);
  const pass = newPass({ config: getGlobalConfig() }, "program");
  // A lazy schema throws while what it names is not yet defined.
  const problems = !read(part, values, pass)
    ? explain(part, values, pass).filter((problem) => !("cause" in problem))
    : [];
  demand(
    !problems.length,
    `Version ${version.version}: add needs a value that fits its schema:${listIssues(problems)}`,
  );
}
