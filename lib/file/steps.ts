// File logic is written once, as generators that yield system calls. Two drivers make those calls: blocking or not.
// Read `yield* call("open", path, "r")` as `fs.openSync(...)` under `runSync`, and as `await open(...)` under `runAsync`.
import fs, { type Stats } from "node:fs";

interface Calls {
  open(path: string, flags: string | number, mode?: number): number;
  close(fd: number): void;
  read(fd: number, into: Uint8Array, offset: number, length: number, position: null): number;
  writeFile(fd: number, bytes: Uint8Array): void;
  write(fd: number, bytes: Uint8Array, offset: number, length: number, position: number): number;
  ftruncate(fd: number, length: number): void;
  fsync(fd: number): void;
  fstat(fd: number): Stats;
  fchmod(fd: number, mode: number): void;
  fchown(fd: number, uid: number, gid: number): void;
  lstat(path: string, options?: { throwIfNoEntry: boolean }): Stats;
  realpath(path: string): string;
  readlink(path: string): string;
  rename(from: string, to: string): void;
  link(from: string, to: string): void;
  unlink(path: string): void;
  mkdir(path: string): void;
  readdir(path: string): string[];
  rmdir(path: string): void;
  rm(path: string, options: { recursive: true; force: true }): void;
}

export type Steps<T> = Generator<[blocking: () => unknown, promised: () => unknown], T, unknown>;

/** One action in two forms, of which the driver takes its own. */
export function* either<T>(blocking: () => T, promised: () => T | PromiseLike<T>): Steps<T> {
  return (yield [blocking, promised]) as T;
}

/** A function of `node:fs`, in the form that suits the driver. */
export function call<Name extends keyof Calls>(
  name: Name,
  ...args: Parameters<Calls[Name]>
): Steps<ReturnType<Calls[Name]>> {
  return either(
    () => systemCall(`${name}Sync`)(...args),
    () =>
      new Promise((resolve, reject) => {
        systemCall(name)(...args, (error: unknown, result: unknown) => (error ? reject(error) : resolve(result)));
      }),
  ) as Steps<ReturnType<Calls[Name]>>;
}

export function* sleep(milliseconds: number): Steps<void> {
  yield* either<unknown>(
    () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds),
    () => new Promise((resolve) => setTimeout(resolve, milliseconds)),
  );
}

/** Windows refuses for a moment what a virus scanner or an indexer has open. This tries again for half a second. */
export function* persisting<T>(attempt: () => Steps<T>): Steps<T> {
  for (let pause = 8; pause <= 256; pause *= 2) {
    try {
      return yield* attempt();
    } catch (error) {
      if (!["EPERM", "EBUSY"].includes(codeOf(error))) throw error;
    }
    yield* sleep(pause);
  }
  return yield* attempt();
}

/** Runs steps that may fail with one of these codes, or with any if none is given. */
export function* tolerating<T>(steps: Steps<T>, ...codes: string[]): Steps<T | undefined> {
  try {
    return yield* steps;
  } catch (error) {
    if (codes.length && !codes.includes(codeOf(error))) throw error;
    return undefined;
  }
}

export function codeOf(error: unknown): string {
  return (error as NodeJS.ErrnoException | undefined)?.code ?? "";
}

type SystemCall = ((...args: unknown[]) => unknown) & { native?: SystemCall };

function systemCall(name: string): SystemCall {
  const found = (fs as unknown as Record<string, SystemCall>)[name] as SystemCall;
  // Only the native realpath resolves `link/..` as the system does.
  return found.native ?? found;
}

export function runSync<T>(steps: Steps<T>): T {
  let next = steps.next();
  while (!next.done) {
    let result: unknown;
    try {
      result = next.value[0]();
    } catch (error) {
      next = steps.throw(error);
      continue;
    }
    next = steps.next(result);
  }
  return next.value;
}

export async function runAsync<T>(steps: Steps<T>): Promise<T> {
  let next = steps.next();
  while (!next.done) {
    const [, promised] = next.value;
    next = await new Promise((resolve) => resolve(promised())).then(
      (result) => steps.next(result),
      (error) => steps.throw(error),
    );
  }
  return next.value;
}
