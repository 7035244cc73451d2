// `evolve`: the next version of an object schema, from a declaration of what changed.
//
// In: `{ in: { jobs: { rename: { cmd: "command" } } } }`. Out: a version whose schema has `command` in every job, and
// whose step makes `{ jobs: [{ command: "a" }] }` of `{ jobs: [{ cmd: "a" }] }`.
//
//   edits.ts                   the declaration, and its checks
//   derive.ts, plan.ts         make the new schema (with rebuild.ts) and a plan of the changes; read them next
//   forward.ts, backward.ts    apply the plan to a stored form, and undo it; tables.ts helps both
//   step.ts                    what the loader runs, with old-forms.ts; renaming.ts is its shortcut for plain renames
//   functions.ts               calls the author's functions in `add` and `convert`
//   mixed.ts                   tells the age of an open table by its keys
//   trace.ts                   tells the entry points where each key went
//   edit-types.ts, types.ts    the types of the declaration, and of the derived schema
import { type GenericSchema, object } from "valibot";
import { demand } from "../../base/error.js";
import { checkOptionNames } from "../../base/options.js";
import { listIssues } from "../../base/text.js";
import type { Table } from "../../base/values/table.js";
import type { NextVersion, Version } from "../chain/types.js";
import { createVersion, isVersion, type VersionOptions } from "../chain/version.js";
import type { Format } from "../formats/format.js";
import { defaultContext, explain, newPass, read, withSchema } from "../load/reading.js";
import { shapeOf } from "../schema/shape.js";
import { backward, isReversible } from "./backward.js";
import { derive } from "./derive.js";
import type {
  AddFaults,
  ConvertFaults,
  FieldIn,
  Inside,
  KeepLiterals,
  KeyIn,
  MoveFaults,
  NewKey,
  NewSchema,
  RenameFaults,
  Sketch,
} from "./edit-types.js";
import { EDIT_NAMES } from "./edits.js";
import { forward } from "./forward.js";
import { addedValues, runOf } from "./functions.js";
import { mayMix, sift } from "./mixed.js";
import { type Planned, type TablePlan, tablesIn } from "./plan.js";
import { stepUp } from "./step.js";
import type { EvolvedSchema, Leaving, Nothing } from "./types.js";

type Place = string | readonly string[];

/** The changes at the top, in the form that they have under `in`. */
interface Declared<Added, Rename, Removed, Moves, Converted, In> {
  add: { [Key in keyof Added]: { schema: Added[Key] } };
  rename: Rename;
  remove: Removed[];
  move: Moves;
  convert: { [Key in keyof Converted]: { schema: Converted[Key] } };
  in: In;
}

/** Defines the next version of an object schema by what changed, and derives its schema and steps. */
export function evolve<
  From extends Version,
  const N extends number,
  Added extends Record<string, GenericSchema> = Nothing,
  const Rename extends { [Key in KeyIn<From["schema"]> | (string & {})]?: string } = Nothing,
  const Removed extends KeyIn<From["schema"]> = never,
  F extends Format = never,
  const Moves extends readonly { from: Place; to: Place }[] = [],
  Converted extends Record<string, GenericSchema> = Nothing,
  const In = Nothing,
>(
  previous: From,
  change: VersionOptions<N, F> & {
    /** New keys, each with its schema and the value that older documents get. */
    add?: { [Key in keyof Added]: NewKey<Added[Key], From["schema"]> } & NoInfer<
      AddFaults<From["schema"], Declared<Added, Rename, Removed, Moves, Nothing, Nothing>>
    >;
    /** New names, by old key. */
    rename?: Rename & NoInfer<RenameFaults<From["schema"], Declared<Added, Rename, Removed, Moves, Nothing, Nothing>>>;
    remove?: readonly Removed[];
    /** From an old key or path to a new one. Tables that are missing on the way are made. */
    move?: Moves & NoInfer<MoveFaults<From["schema"], Declared<Added, Rename, Removed, Moves, Converted, In>>>;
    /** New schemas for old keys, each with a function from the old stored form to the new. */
    convert?: { [Key in keyof Converted]: NewSchema<Converted[Key], FieldIn<From["schema"], Key>> } & NoInfer<
      ConvertFaults<From["schema"], Converted>
    >;
    /** The same six changes for the tables under a key: itself, the items of a list, or the values of a record. */
    in?: Sketch<In> & KeepLiterals & NoInfer<Inside<From["schema"], In, Leaving<{ move: Moves }, never>>>;
  },
): NextVersion<
  From,
  N,
  EvolvedSchema<
    From,
    Added,
    Rename,
    Removed,
    Pick<Declared<Added, Rename, Removed, Moves, Converted, In>, "move" | "convert" | "in">
  >,
  F
>;
export function evolve(previous: Version, change: VersionOptions<number, Format>): Version {
  demand(isVersion(previous), "evolve takes the previous version first, from defineVersion or evolve.");
  checkOptionNames(change, ["version", ...EDIT_NAMES, "format", "strict", "marker"]);
  const { version: number, format, strict, marker, ...edits } = change;
  const shape = shapeOf(previous.schema);
  demand(
    shape.kind === "table" && !shape.key,
    `Version ${number}: evolve needs an object schema with no pipe or fallback around it. Use defineVersion.`,
  );
  const { schema, plan, changes } = derive(previous, number, edits);
  const downgrade = (stored: unknown): unknown => backward(plan, stored);
  const definition = {
    ...{ version: number, format, strict, marker, schema, from: previous },
    migrate: (old: Table, stored: Table = old) => migrateByHand(plan, previous, old, stored),
    downgrade: isReversible(plan) ? (value: Table, stored: Table = value) => downgrade(stored) : undefined,
  };
  const version = createVersion(definition, (created): Planned => {
    const isMixing = mayMix(plan, created.marker, previous);
    return { plan, changes, downgrade, upgrade: stepUp(plan, created, isMixing), sift: isMixing ? sift : undefined };
  });
  for (const table of tablesIn(plan)) checkConstants(version, table);
  return version;
}

/** The step for a program that calls a version's `migrate` itself. The loader has one that reads less. */
function migrateByHand(plan: TablePlan, previous: Version, old: Table, stored: Table): unknown {
  const run = runOf(previous, previous, defaultContext());
  return forward(plan, stored, { ...run, addAtTop: (additions) => addedValues(additions, old, stored) });
}

function checkConstants(version: Version, { additions, way }: TablePlan): void {
  const constants = additions.filter(({ value }) => typeof value !== "function");
  const part = withSchema(version, object(Object.fromEntries(constants.map(({ key, schema }) => [key, schema]))));
  const values = addedValues(constants);
  const pass = newPass(defaultContext(), "program");
  if (read(part, values, pass)) return;
  // A lazy schema throws while what it names is not yet defined.
  const problems = explain(part, values, pass).filter((problem) => !("cause" in problem));
  const issues = problems.map(({ path, message }) => ({
    path: [...way.filter((key) => key !== null), ...path],
    message,
  }));
  demand(!issues.length, `Version ${version.version}: add needs a value that fits its schema:${listIssues(issues)}`);
}
