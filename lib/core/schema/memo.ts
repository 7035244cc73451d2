// Keeps choices inside choices from taking exponential time.
// A refusal is remembered for good. A value has one holder, and is handed on only when that holder is refused.
import { entryOf } from "../../base/values/maps.js";
import { isObject } from "../../base/values/table.js";
import { hasValue, type Memo, type Pass, type Reader, type Remembered } from "./outcome.js";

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

/** A pass that only finds out how wrong an input is. Its values are thrown away, so all such passes share them. */
export function trialOf(pass: Pass): Pass {
  const memo: Memo = pass.memo.trials ?? [];
  pass.memo.trials = memo.trials = memo;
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
