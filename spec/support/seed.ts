import fc from "fast-check";

// SEED and RUNS let a longer search run outside CI.
fc.configureGlobal({ seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 400) });
