// The date and the time zone are the same on every run here and today, and not tomorrow or on a build server. Only a run
// on another day, or in another zone, shows what depends on them.
import { AsyncLocalStorage } from "node:async_hooks";

/** Years, months, days, hours, minutes and seconds all differ after this many milliseconds. */
const LONG_TIME = ((((91 * 365 + 160) * 24 + 7) * 60 + 11) * 60 + 13) * 1000;

let queue: Promise<unknown> = Promise.resolve();

/**
 * Runs an action for which `Date` is far ahead. Other tests that run while it awaits see the real time. Such actions
 * take turns, so that each puts the real `Date` back.
 */
export function onAnotherDay<Result>(action: () => Promise<Result>): Promise<Result> {
  const result = queue.then(async () => {
    const RealDate = globalThis.Date;
    const shift = new AsyncLocalStorage<number>();
    const now = (): number => RealDate.now() + (shift.getStore() ?? 0);
    globalThis.Date = new Proxy(RealDate, {
      construct: (target, args, subclass) => Reflect.construct(target, args.length ? args : [now()], subclass),
      apply: () => new RealDate(now()).toString(),
      get: (target, key) => (key === "now" ? now : Reflect.get(target, key)),
    });
    try {
      return await shift.run(LONG_TIME, action);
    } finally {
      shift.disable();
      globalThis.Date = RealDate;
    }
  });
  queue = result.catch(() => {});
  return result;
}

/** They are a day apart, and one is off by part of an hour. */
export const FAR_ZONES = ["Pacific/Chatham", "Pacific/Pago_Pago"];

/** The zone belongs to the whole process, so it holds only until the action first waits. A worker thread cannot set it. */
export function inZone<Result>(zone: string, action: () => Result): Result {
  const { TZ } = process.env;
  const own = TZ ?? new Intl.DateTimeFormat().resolvedOptions().timeZone;
  process.env.TZ = zone;
  try {
    return action();
  } finally {
    // On Windows, deleting the variable does not bring the zone back.
    process.env.TZ = own;
    if (TZ === undefined) delete process.env.TZ;
  }
}
