// Reads objects and records: own keys only, and every key kept or refused.
import { getDefault, getFallback } from "valibot";
import { quote } from "../text.js";
import { copyAll } from "../values/copy.js";
import { isTable, setOwn, type Table } from "../values/table.js";
import { nearMiss } from "./near-miss.js";
import {
  addProblem,
  EXPLAIN,
  isPlainly,
  isSettled,
  type Outcome,
  type Pass,
  type Problem,
  REFUSED,
  type Reader,
  type ReaderOf,
  readDefault,
  readPart,
} from "./outcome.js";
import { messageOr, wrongType } from "./problems.js";
import { plainTypeOf, type Schema, shapeOf, type TableShape, whenAbsent } from "./shape.js";

interface Entry {
  key: string;
  schema: Schema;
  read: Reader;
  absent: ReturnType<typeof whenAbsent>;
  plainType: string | undefined;
  values: unknown[] | undefined;
}

export function tableReader(schema: Schema, shape: TableShape, strict: boolean, readerOf: ReaderOf): Reader {
  const entries = Object.entries(shape.entries).map(([key, schema]): Entry => {
    const { values } = shapeOf(schema) as { values?: unknown[] };
    return { key, schema, read: readerOf(schema), absent: whenAbsent(schema), plainType: plainTypeOf(schema), values };
  });
  const closed = !shape.rest && (strict || !!shape.sealed);
  const readRest = shape.rest && restReader(shape, shape.rest, strict, readerOf);

  return (input, pass) => {
    if (!isTable(input)) return wrongType(schema, input, pass);
    if (!pass.effort && !mayFit(entries, closed, input)) return REFUSED;
    const table: Table = {};
    const problems = pass.effort ? problemsWithKeys(schema, shape, closed, input, pass) : undefined;
    const outcome: Outcome = { value: table, problems, nested: undefined };
    for (const entry of entries) {
      const { key } = entry;
      if (Object.hasOwn(input, key)) {
        const value = input[key];
        setOwn(table, key, isPlainly(entry.plainType, value) ? value : readPart(outcome, key, entry.read, value, pass));
      } else {
        fillAbsent(entry, outcome, pass);
      }
      if (isSettled(outcome, pass)) return outcome;
    }
    readRest?.(input, outcome, pass);
    return outcome;
  };
}

/** Looks at the keys and the simple values alone, so that a wrong version is out before anything large is read. */
function mayFit(entries: Entry[], closed: boolean, input: Table): boolean {
  let present = 0;
  for (const { key, absent, plainType, values } of entries) {
    if (Object.hasOwn(input, key)) {
      present++;
      if (plainType ? typeof input[key] !== plainType : values && !values.includes(input[key])) return false;
    } else if (absent === "refuse") {
      return false;
    }
  }
  return !closed || present === Object.keys(input).length;
}

function fillAbsent({ key, schema, read, absent }: Entry, outcome: Outcome, pass: Pass): void {
  const table = outcome.value as Table;
  if (absent === "fallback") setOwn(table, key, copyAll(getFallback(schema)));
  if (absent !== "default") return;
  const readIt: Reader = () => readDefault(read, getDefault(schema), pass);
  setOwn(table, key, readPart(outcome, key, readIt, undefined, pass));
}

type RestReader = (input: Table, outcome: Outcome, pass: Pass) => void;

function restReader(shape: TableShape, rest: Schema, strict: boolean, readerOf: ReaderOf): RestReader {
  const readValue = readerOf(rest);
  const plainType = plainTypeOf(rest);
  const readKey = shape.key && plainTypeOf(shape.key) !== "string" && readerOf(shape.key);
  return (input, outcome, pass) => {
    const table = outcome.value as Table;
    for (const stored of Object.keys(input)) {
      if (!shape.key && Object.hasOwn(shape.entries, stored)) continue;
      const key = readKey ? (readPart(outcome, stored, readKey, stored, pass) as string) : stored;
      if (readKey && strict && Object.hasOwn(table, key)) {
        addProblem(outcome, { path: [stored], message: `another key is also read as ${quote(key)}` });
      }
      const value = input[stored];
      setOwn(table, key, isPlainly(plainType, value) ? value : readPart(outcome, stored, readValue, value, pass));
      if (isSettled(outcome, pass)) return;
    }
  };
}

/** The unknown and the missing keys. A misspelt key is both, yet closer than either alone. */
function problemsWithKeys(
  schema: Schema,
  shape: TableShape,
  closed: boolean,
  input: Table,
  pass: Pass,
): Problem[] | undefined {
  const problems: Problem[] = [];
  const absent = Object.keys(shape.entries).filter((key) => !Object.hasOwn(input, key));
  const unknown = Object.keys(input).filter((key) => !Object.hasOwn(shape.entries, key));
  const typedAs = new Map<string | undefined, string>();
  for (const [index, key] of unknown.slice(0, pass.effort).entries()) {
    const meant = index < EXPLAIN ? nearMiss(key, absent) : undefined;
    typedAs.set(meant, key);
    if (!closed) continue;
    const what = shape.sealed ? messageOr("unknown key", schema, key, pass, "never") : "unknown key";
    const message = meant === undefined ? what : `${what}; did you mean ${quote(meant)}?`;
    problems.push({ path: [key], message, dropped: !shape.sealed, ofKey: true, distance: meant ? 0.4 : 1 });
  }
  for (const key of absent.filter((key) => whenAbsent(shape.entries[key] as Schema) === "refuse")) {
    const typed = typedAs.get(key);
    const what = messageOr("missing key", schema, undefined, pass, `"${key}"`);
    const message = typed === undefined || closed ? what : `${what}; is ${quote(typed)} a misspelling of it?`;
    problems.push({ path: [key], message, ofKey: true, distance: typed ? 0.4 : 1 });
  }
  return problems.length ? problems : undefined;
}
