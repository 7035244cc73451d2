// What the author declares for one table, and the checks of its spelling.
import { checkNearMisses, checkOptionNames } from "../../base/options.js";
import { quote } from "../../base/text.js";
import { isPlain } from "../../base/values/table.js";
import type { Schema } from "../schema/shape.js";

/** The six changes, as `evolve` takes them at the top and under `in`. */
export interface Edits {
  rename: Record<string, string>;
  remove: readonly string[];
  add: Record<string, { schema: Schema; value?: unknown; stable?: boolean }>;
  convert: Record<string, { schema: Schema; value: Converter; back?: Converter; stable?: boolean }>;
  move: { from: string[]; to: string[] }[];
  in: Record<string, unknown>;
}

type Converter = (stored: unknown) => unknown;

export const EDIT_NAMES = ["add", "rename", "remove", "move", "convert", "in"];

/** Throws a `TypeError` that names the version and the table, unless the condition holds. */
export type Need = (condition: unknown, advice: string) => void;

export function editsOf(given: unknown, need: Need): Edits {
  need(isPlain(given), "in needs an object of changes for each key");
  checkOptionNames(given as object, EDIT_NAMES);
  const { add = {}, rename = {}, remove = [], convert = {}, move = [], in: inner = {} } = given as Partial<Edits>;
  need(
    isPlain(add) && isPlain(rename) && Array.isArray(remove),
    "add and rename must be objects, and remove an array of keys",
  );
  need(isPlain(convert) && isPlain(inner) && Array.isArray(move), "convert and in must be objects, and move an array");
  for (const [key, name] of Object.entries(rename)) {
    const isSound = typeof name === "string" && !remove.includes(key);
    need(isSound, `${quote(key)} needs a string as its new name, and cannot be removed as well`);
  }
  for (const [key, addition] of Object.entries(add)) {
    need(addition?.schema?.kind === "schema", `add ${quote(key)} as { schema, value }`);
    checkNearMisses(addition, ["schema", "value", "stable"]);
  }
  for (const [key, conversion] of Object.entries(convert)) {
    const { schema, value, back = value } = conversion ?? {};
    const isSound = schema?.kind === "schema" && typeof value === "function" && typeof back === "function";
    need(isSound, `convert ${quote(key)} with { schema, value, back }, where value and back are functions`);
    checkOptionNames(conversion, ["schema", "value", "back", "stable"]);
  }
  const pathOf = (place: unknown): string[] => {
    const path = [place].flat();
    const isPath = path.length > 0 && path.every((key) => typeof key === "string");
    need(isPath, "each move needs { from, to }, each a key or an array of keys");
    return path as string[];
  };
  return {
    add,
    rename,
    remove,
    convert,
    in: inner,
    move: move.map((one) => ({ from: pathOf(one?.from), to: pathOf(one?.to) })),
  };
}

/** The old keys of the table that the changes name. */
export function keysNamedBy({ rename, remove, convert, move, in: inner }: Edits): string[] {
  return [...Object.keys({ ...rename, ...convert, ...inner }), ...remove, ...move.map(({ from }) => from[0] as string)];
}

/** The changes that apply to an option of a variant, which has only these keys. */
export function restricted(edits: Edits, keys: string[]): Edits {
  const only = <Value>(all: Record<string, Value>): Record<string, Value> =>
    Object.fromEntries(Object.entries(all).filter(([key]) => keys.includes(key)));
  return {
    add: edits.add,
    rename: only(edits.rename),
    convert: only(edits.convert),
    in: only(edits.in),
    remove: edits.remove.filter((key) => keys.includes(key)),
    move: edits.move.filter(({ from }) => keys.includes(from[0] as string)),
  };
}
