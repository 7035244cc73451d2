// Reads objects and records: own keys only, and every key kept or refused.
import { quote } from "../../base/text.js";
import { getOwn, isObject, isPlain, isTable, setOwn, type Table } from "../../base/values/table.js";
import { skipsBlank } from "./blanks.js";
import { problemsWithKeys } from "./keys.js";
import { bare } from "./opinion.js";
import {
  addProblem,
  isPlainly,
  isSettled,
  MISTAKEN,
  MOST_FOUND_IN_TABLE,
  type Outcome,
  type Pass,
  REFUSED,
  type Reader,
  type ReaderOf,
  readPart,
  SOUND,
  WRONG,
} from "./outcome.js";
import { wrongType } from "./problems.js";
import { type ContainerShape, type Node, type Schema, shapeOf } from "./shape.js";
import { plainTypeOf, whenAbsent } from "./traits.js";
import { readDefault, supply } from "./wrapper.js";

/** With more keys than this, a record is filled in another way. */
const LARGE_RECORD = 32;

/** A key that the schema names, with all that can be worked out before there is an input. */
interface Entry {
  key: string;
  schema: Schema;
  read: Reader;
  /** In place of `read`, in a quick pass. */
  quick: Reader;
  absent: ReturnType<typeof whenAbsent>;
  /** Either of these two, if it is set, judges a value without a call of its reader. */
  plainType: string;
  values: unknown[] | undefined;
  /** Every ordinary object seems to have this key, as with `toString`. */
  inherited: boolean;
}

export function tableReader(schema: Schema, shape: ContainerShape, readerOf: ReaderOf, strict: boolean): Reader {
  const entries = Object.entries(shape.entries).map(([key, field]) => entryFor(key, field, readerOf(field)));
  const deeper = entries.filter(({ plainType, values }) => !plainType && !values);
  const closed = !shape.rest && (strict || shape.sealed);
  const readRest = shape.rest && restReader(shape, shape.rest, strict, readerOf);
  return (given, pass, spareKeys = 0) => {
    const isQuick = pass.mode === "quick";
    const input = (isQuick ? seemsPlain(given) : isPlain(given)) ? (given as Table) : fieldsOfInstance(entries, given);
    if (!input) {
      // valibot takes any object, an array too, that has the required keys.
      const isMistaken = isObject(given) && entries.every(({ key, absent }) => absent !== "refuse" || key in given);
      return wrongType(schema, given, pass, { grade: isMistaken ? MISTAKEN : WRONG });
    }
    const table = isQuick ? glance(entries, closed, input, pass, spareKeys) : {};
    if (!table) return REFUSED;
    const problems = isQuick ? undefined : problemsWithKeys(schema, shape, closed, input, pass);
    const outcome: Outcome = { value: table, problems, nested: undefined };
    const unread = isQuick ? deeper : entries;
    for (let index = 0; index < unread.length; index++) {
      const entry = unread[index] as Entry;
      const value = lookUp(entry, input);
      if (isAbsent(entry, input, value)) fillAbsent(entry, outcome, pass);
      else put(table, entry, readPart(outcome, entry.key, isQuick ? entry.quick : entry.read, value, pass));
      if (isSettled(outcome, pass, MOST_FOUND_IN_TABLE)) return outcome;
    }
    readRest?.(input, outcome, pass);
    return outcome;
  };
}

function entryFor(key: string, schema: Schema, read: Reader): Entry {
  const { kind, parts, values } = shapeOf(schema);
  const absent = whenAbsent(schema);
  const isBareOptional = kind === "wrapper" && schema.type === "optional" && absent === "skip";
  const plainType = plainTypeOf(isBareOptional ? parts[0] : schema);
  return { key, schema, read, quick: bare(read), absent, plainType, values, inherited: key in {} };
}

/**
 * The first half of a quick pass. It checks the keys and the simple values, and gives nothing if they do not fit.
 * Otherwise it gives the table in the schema's order, in which the deeper values are yet to be read.
 * So a wrong version is out before anything large is read, and before any of the author's code runs.
 */
function glance(entries: Entry[], closed: boolean, input: Table, pass: Pass, spareKeys: number): Table | undefined {
  const table: Table = {};
  let keys = spareKeys;
  for (let index = 0; index < entries.length; index++) {
    const entry = entries[index] as Entry;
    const value = lookUp(entry, input);
    if (isAbsent(entry, input, value)) {
      if (entry.absent === "refuse") return undefined;
      if (entry.absent === "skip") continue;
    } else {
      if (isPlainlyWrong(entry, value)) return undefined;
      keys++;
    }
    put(table, entry, value);
  }
  if (!closed) return table;
  const unknown = Object.keys(input).length - keys;
  return unknown === 0 || unknown === countBlanks(entries, input, pass) ? table : undefined;
}

/** How many of the unknown keys are passed over. */
function countBlanks(entries: Entry[], input: Table, pass: Pass): number {
  if (pass.from === "parser") return 0;
  const isNamed = (key: string): boolean => entries.some((entry) => entry.key === key);
  return Object.keys(input).filter((key) => input[key] === undefined && !isNamed(key) && skipsBlank(input, key, pass))
    .length;
}

/** Much faster than asking for the prototype. */
function seemsPlain(value: unknown): boolean {
  const maker = isObject(value) ? value.constructor : null;
  return maker === Object || maker === undefined;
}

/** An instance's own keys and, as valibot reads them too, the getters that the schema names. */
function fieldsOfInstance(entries: Entry[], value: unknown): Table | undefined {
  if (!isTable(value)) return undefined;
  const table = { ...value };
  for (const { key, inherited } of entries) if (!inherited && key in value) table[key] = value[key];
  return table;
}

function put(table: Table, { key, inherited }: Entry, value: unknown): void {
  if (inherited) setOwn(table, key, value);
  else table[key] = value;
}

function lookUp({ key, inherited }: Entry, input: Table): unknown {
  return inherited ? getOwn(input, key) : input[key];
}

function isAbsent({ key }: Entry, input: Table, value: unknown): boolean {
  return value === undefined && !Object.hasOwn(input, key);
}

function isPlainlyWrong({ plainType, values, absent }: Entry, value: unknown): boolean {
  if (plainType === "") return !!values && !values.includes(value);
  return !isPlainly(plainType, value) && (value !== undefined || absent !== "skip");
}

function fillAbsent({ key, schema, read, absent }: Entry, outcome: Outcome, pass: Pass): void {
  const table = outcome.value as Table;
  if (absent === "fallback") setOwn(table, key, supply((schema as Node).fallback));
  if (absent !== "default") return;
  const readIt: Reader = () => readDefault(read, supply((schema as Node).default), pass);
  setOwn(table, key, readPart(outcome, key, readIt, undefined, pass));
}

function keyReader(read: Reader): Reader {
  return (key, pass) => {
    const outcome = read(key, pass);
    if (!outcome.problems) return outcome;
    return { ...outcome, problems: outcome.problems.map((problem) => ({ ...problem, inKey: true })) };
  };
}

/** Reads the keys that the schema does not name, and adds them to `outcome`. */
type RestReader = (input: Table, outcome: Outcome, pass: Pass) => void;

function restReader(shape: ContainerShape, rest: Schema, strict: boolean, readerOf: ReaderOf): RestReader {
  const readValue = readerOf(rest);
  const plainType = plainTypeOf(rest);
  const readKey = shape.key && plainTypeOf(shape.key) !== "string" && keyReader(readerOf(shape.key));
  return (input, outcome, pass) => {
    const keys = Object.keys(input);
    // Without a prototype, V8 fills a large record as a hash table from the start: three times as fast.
    const isLarge = shape.key && keys.length > LARGE_RECORD;
    const table: Table = isLarge ? Object.create(null) : outcome.value;
    for (let index = 0; index < keys.length; index++) {
      const stored = keys[index] as string;
      if (!shape.key && (Object.hasOwn(shape.entries, stored) || skipsBlank(input, stored, pass))) continue;
      const key = readKey ? (readPart(outcome, stored, readKey, stored, pass) as string) : stored;
      if (readKey && strict && Object.hasOwn(table, key)) {
        addProblem(outcome, {
          path: [stored],
          message: `another key is also read as ${quote(key)}`,
          grade: SOUND,
          inKey: true,
        });
      }
      const value = input[stored];
      setOwn(table, key, isPlainly(plainType, value) ? value : readPart(outcome, stored, readValue, value, pass));
      if (isSettled(outcome, pass)) break;
    }
    if (isLarge) outcome.value = Object.setPrototypeOf(table, Object.prototype);
  };
}
