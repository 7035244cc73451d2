// This thread's promise-based writes to one path run in the order of their calls, so the last call wins.
import { AsyncLocalStorage } from "node:async_hooks";
import { resolve } from "node:path";
import { type LockOptions, lockConflict, timeoutOf } from "./lock/lock.js";
import { realTarget } from "./paths.js";
import { runAsync, type Steps, tolerating } from "./steps.js";

/** The writes that wait for one path. */
interface Line {
  /** Settles when every write in the line has ended. */
  last: Promise<unknown>;
  /** When the write at the front began. */
  movedAt: number;
  /** While the write at the front runs its `change`, this has a store in all code that the `change` calls. */
  inChange?: AsyncLocalStorage<true> | undefined;
}

/** Calls the author's `change`, and awaits it. */
export type ChangeCaller = (change: () => unknown) => Promise<unknown>;

const lines = new Map<string, Line>();

/** Runs a write after the earlier ones, or throws `conflict` if they do not end. */
export function inTurn<T>(
  path: string,
  options: LockOptions,
  write: (callChange: ChangeCaller) => Steps<T>,
): Promise<T> {
  const key = resolve(path);
  const line = lines.get(key) ?? { last: Promise.resolve(), movedAt: 0 };
  function* after(hindrance: string | undefined): Steps<T> {
    if (hindrance) throw lockConflict(path, (yield* tolerating(realTarget(path))) ?? path, hindrance);
    line.movedAt = performance.now();
    return yield* write((change) => watched(line, change));
  }
  const result = hindranceIn(line, timeoutOf(options)).then((hindrance) => runAsync(after(hindrance)));
  const last: Promise<unknown> = Promise.allSettled([line.last, result]).then(() => {
    if (line.last === last) lines.delete(key);
  });
  line.last = last;
  lines.set(key, line);
  return result;
}

/** Waits for the end of the line. If it does not come, this says what holds it up. */
function hindranceIn(line: Line, timeout: number): Promise<string | undefined> {
  const calledAt = performance.now();
  return new Promise((resolve) => {
    const end = (hindrance?: string): void => {
      clearInterval(timer);
      resolve(hindrance);
    };
    // The first look comes after a pause: a `change` may start a write without awaiting it, and then holds nothing up.
    const timer = setInterval(
      () => {
        if (line.inChange?.getStore()) end("is held by the update whose change made this call");
        else if (performance.now() - Math.max(calledAt, line.movedAt) > timeout)
          end(`is not free after ${timeout} ms: an earlier write of this program has not ended`);
      },
      Math.min(Math.max(timeout, 10), 1000),
    );
    line.last.then(() => end());
  });
}

/** Runs a `change` so that a write from inside it can tell that it would wait for itself. */
async function watched(line: Line, change: () => unknown): Promise<unknown> {
  const inChange = new AsyncLocalStorage<true>();
  line.inChange = inChange;
  try {
    return await inChange.run(true, change);
  } finally {
    line.inChange = undefined;
    // While it is enabled, every promise of the program is slower.
    inChange.disable();
  }
}
