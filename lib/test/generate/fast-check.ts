// fast-check is an optional peer, so it is imported by the first test and not with this module.
import type * as library from "fast-check";
import { SetupError } from "../setup-error.js";

export type FastCheck = typeof library;

/** All that is random in one test. The same seed gives the same documents. */
export interface Chance {
  fc: FastCheck;
  seed: number;
}

export async function loadFastCheck(): Promise<FastCheck> {
  try {
    return await import("fast-check");
  } catch (cause) {
    const message = "Testing a chain needs the package fast-check, which cannot be loaded.";
    throw new SetupError(`${message} Run: npm install --save-dev fast-check`, { cause });
  }
}

export function sample<Value>({ fc, seed }: Chance, arbitrary: library.Arbitrary<Value>, count: number): Value[] {
  // Each setting is given, so that the project's own `fc.configureGlobal` changes nothing.
  return fc.sample(arbitrary, { seed, numRuns: count, unbiased: true, examples: [], path: "" });
}
