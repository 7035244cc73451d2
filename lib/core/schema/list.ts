// Reads arrays, tuples, maps and sets.
import { bare } from "./opinion.js";
import {
  addProblem,
  displace,
  EXTRA,
  hasValue,
  isPlainly,
  isSettled,
  type Outcome,
  type Reader,
  type ReaderOf,
  readPart,
  SOUND,
  WRONG,
} from "./outcome.js";
import { wrongType } from "./problems.js";
import type { ContainerShape, Schema } from "./shape.js";
import { plainTypeOf } from "./traits.js";

export function listReader(
  schema: Schema,
  { entries, rest, sealed }: ContainerShape,
  readerOf: ReaderOf,
  strict: boolean,
): Reader {
  const items = Object.values(entries).map(readerOf);
  const readRest = rest && readerOf(rest);
  const quickRest = readRest && bare(readRest);
  const plainType = rest && !items.length ? plainTypeOf(rest) : "";
  return (input, pass) => {
    if (!Array.isArray(input)) return wrongType(schema, input, pass);
    const list: unknown[] = [];
    const outcome: Outcome = { value: list, problems: undefined, nested: undefined };
    const readOthers = pass.mode === "quick" ? quickRest : readRest;
    // An item that a tuple lacks is read as undefined.
    for (let index = 0; (index < input.length || index < items.length) && !isSettled(outcome, pass); index++) {
      const read = index < items.length ? items[index] : readOthers;
      const item: unknown = input[index];
      if (read) list.push(isPlainly(plainType, item) ? item : readPart(outcome, index, read, item, pass));
      else if (strict || sealed)
        addProblem(outcome, { path: [index], message: "extra item", grade: sealed ? WRONG : EXTRA });
    }
    return outcome;
  };
}

/** Reads a set as the list of its items, and a map as the list of its pairs. */
export function collectionReader(schema: Schema, readList: Reader, strict: boolean): Reader {
  const Collection = (schema.type === "map" ? Map : Set) as SetConstructor;
  return (input, pass) => {
    if (!(input instanceof Collection)) return wrongType(schema, input, pass);
    const outcome = readList([...input], pass);
    if (!hasValue(outcome, pass)) return outcome;
    const value = new Collection(outcome.value as never);
    if (strict && value.size < input.size) {
      addProblem(outcome, { path: [], message: "two of its keys are read as the same", grade: SOUND });
    }
    return { ...outcome, value, nested: displace(outcome.nested) };
  };
}
