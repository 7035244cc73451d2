// Today's date is the same on every run today, and not tomorrow. Only a run on another day shows what depends on it.

/** Years, months, days, hours, minutes and seconds all differ after this many milliseconds. */
export const LONG_TIME = ((((91 * 365 + 160) * 24 + 7) * 60 + 11) * 60 + 13) * 1000;

let queue: Promise<unknown> = Promise.resolve();

/** Runs an action while `Date` is ahead by `shift`. Such actions take turns, so that each puts the real one back. */
export function atAnotherTime<Result>(shift: number, action: () => Promise<Result>): Promise<Result> {
  const result = queue.then(async () => {
    const RealDate = globalThis.Date;
    const now = (): number => RealDate.now() + shift;
    globalThis.Date = new Proxy(RealDate, {
      construct: (target, args, subclass) => Reflect.construct(target, args.length ? args : [now()], subclass),
      apply: () => new RealDate(now()).toString(),
      get: (target, key) => (key === "now" ? now : Reflect.get(target, key)),
    });
    try {
      return await action();
    } finally {
      globalThis.Date = RealDate;
    }
  });
  queue = result.catch(() => {});
  return result;
}
