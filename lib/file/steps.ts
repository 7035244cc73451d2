// File logic is written once, as generators that yield system calls. Two drivers make those calls: blocking or not.
import fs, { type Stats } from "node:fs";

interface Calls {
  open(path: string, flags: string, mode?: number): number;
  close(fd: number): void;
  read(fd: number, into: Uint8Array, offset: number, length: number, position: null): number;
  writeFile(fd: number, bytes: Uint8Array): void;
  fsync(fd: number): void;
  fstat(fd: number): Stats;
  fchmod(fd: number, mode: number): void;
  fchown(fd: number, uid: number, gid: number): void;
  lstat(path: string): Stats;
  realpath(path: string): string;
  readlink(path: string): string;
  rename(from: string, to: string): void;
  link(from: string, to: string): void;
  unlink(path: string): void;
}

export type Steps<T> = Generator<[name: string, args: unknown[]], T, unknown>;

export function* call<Name extends keyof Calls>(
  name: Name,
  ...args: Parameters<Calls[Name]>
): Steps<ReturnType<Calls[Name]>> {
  return (yield [name, args]) as ReturnType<Calls[Name]>;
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
    const [name, args] = next.value;
    let result: unknown;
    try {
      result = systemCall(`${name}Sync`)(...args);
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
    const [name, args] = next.value;
    next = await new Promise((resolve, reject) => {
      systemCall(name)(...args, (error: unknown, result: unknown) => (error ? reject(error) : resolve(result)));
    }).then(
      (result) => steps.next(result),
      (error) => steps.throw(error),
    );
  }
  return next.value;
}
