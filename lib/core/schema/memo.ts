// Keeps choices inside choices from taking exponential time.
//
// Take a union of { kind: "a", child: Tree } and { child: Tree, b: true }. The first option reads `child` and is then
// refused. The second would read `child` again, and so would every level below it. Instead it gets the first's outcome.
//
// A refusal can be handed out any number of times. A value cannot, because its holder may change it or build it into
// a result. So a value is held from when it is handed out until `release` says that its holder was refused.
import { entryOf } from "../../base/values/maps.js";
import { isObject } from "../../base/values/table.js";
import { hasValue, type Memo, type Pass, type Reader, type Remembered } from "./outcome.js";

/** A reader that reads each object once, as far as that is safe. */
export function memoized(reader: Reader): Reader {
  return (input, pass) => {
    if (!isObject(input)) return reader(input, pass);
    const { memo, mode, from } = pass;
    memo.known ??= new Map();
    const known = entryOf(memo.known, input, () => []);
    let entry = known.findLast((one) => one.reader === reader && one.pass.mode === mode && one.pass.from === from);
    if (!entry || (entry.isHeld && !isTrial(pass))) {
      const start = memo.length;
      entry = { reader, pass, outcome: reader(input, pass) };
      known.push(entry);
      if (hasValue(entry.outcome, pass)) useUp(memo, start);
      else release(memo, start);
    }
    if (hasValue(entry.outcome, pass)) {
      entry.isHeld = true;
      memo.push(entry);
    }
    return entry.outcome;
  };
}

/** A trial only finds out how wrong an input is. Its values are thrown away, so all trials share them. */
export function trialOf(pass: Pass): Pass {
  const memo: Memo = pass.memo.trials ?? [];
  pass.memo.trials = memo;
  // A trial within a trial stays with the same memo, which is also how a trial is known.
  memo.trials = memo;
  return { ...pass, mode: "grade", memo };
}

export function isTrial({ memo }: Pass): boolean {
  return memo.trials === memo;
}

/** Lets the next attempt have the values that were read since `start`. */
export function release(held: Memo, start: number): void {
  while (held.length > start) (held.pop() as Remembered).isHeld = false;
}

/** The values read since `start` are now part of another, or the author's code may change them: none is handed on. */
export function useUp(held: Memo, start: number): void {
  held.length = start;
}
