export { assertUnambiguous, type CheckOptions, checkChain } from "./chain.js";
export { describeChain } from "./describe.js";
export type { Verdict } from "./pair.js";
export type { Pair, Report } from "./report.js";
