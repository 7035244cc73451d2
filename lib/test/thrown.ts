// Tells a crash from a deliberate `throw`. Both can be a `TypeError`, but only the author's is made with the global
// constructor: the engine does not look that up.
import { describeThrown } from "../base/text.js";

const ENGINE_ERRORS = ["TypeError", "RangeError", "ReferenceError", "SyntaxError", "URIError", "EvalError"];

const madeByCode = new WeakSet<object>();
const noting: ProxyHandler<ErrorConstructor> = {
  construct: (type, args, subclass) => noted(Reflect.construct(type, args, subclass), noting.construct),
  apply: (type, _, args) => noted(type(...args), noting.apply),
};

function noted(error: Error, trap: Parameters<typeof Error.captureStackTrace>[1]): Error {
  // The stack must start at the author's line, not in this file.
  Error.captureStackTrace(error, trap);
  madeByCode.add(error);
  return error;
}

/** Runs an action while the constructors of the engine's errors note what they make. They work as always. */
export async function notingErrors<Result>(action: () => Promise<Result>): Promise<Result> {
  if (watchers++ === 0) restore = replaceConstructors();
  try {
    return await action();
  } finally {
    if (--watchers === 0) restore();
  }
}

/** Steps that await may overlap. The first replaces the constructors, and the last puts them back. */
let watchers = 0;
let restore = (): void => {};

function replaceConstructors(): () => void {
  const originals = ENGINE_ERRORS.map((name): [string, ErrorConstructor] => [name, Reflect.get(globalThis, name)]);
  for (const [name, type] of originals) Reflect.set(globalThis, name, new Proxy(type, noting));
  return () => {
    for (const [name, type] of originals) Reflect.set(globalThis, name, type);
  };
}

export function isOfEngineClass(thrown: unknown): boolean {
  // By name, because a test runner's sandbox has classes of its own.
  return ENGINE_ERRORS.includes(Object(thrown).constructor?.name);
}

/** Whether the author made it, within `notingErrors`. Node, or a package, that throws one was given a wrong value. */
export function isAuthorsOwn(thrown: unknown): boolean {
  const [innermost = ""] = framesOf(thrown);
  return madeByCode.has(Object(thrown)) && !innermost.includes("node:") && !innermost.includes("node_modules");
}

const FRAMES_OF_A_SITE = 2;

/** The innermost calls that are not the platform's. A message would not do: it may quote the document. */
export function siteOf(thrown: unknown): string {
  const frames = framesOf(thrown).filter((frame) => !frame.includes("node:"));
  return frames.length ? frames.slice(0, FRAMES_OF_A_SITE).join() : describeThrown(thrown).slice(0, 12);
}

function framesOf(thrown: unknown): string[] {
  return `${Object(thrown).stack}`.split("\n").filter((line) => /:\d+:\d+\)?$/.test(line));
}
