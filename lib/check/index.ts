export { assertUnambiguous, type CheckOptions, checkChain, type Pair, type Report } from "./chain.js";
export { describeChain } from "./describe.js";
export type { Verdict } from "./pair.js";
