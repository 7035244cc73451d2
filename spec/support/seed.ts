import fc from "fast-check";

/** How many cases a property gets. CI sets RUNS to 400; with SEED, it also lets a longer search run. */
export const RUNS = Number(process.env.RUNS ?? 100);

fc.configureGlobal({ seed: Number(process.env.SEED ?? 1), numRuns: RUNS });
