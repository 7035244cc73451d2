export { assertChain, testChain } from "./chain.js";
export type { Finding, FindingKind } from "./finding.js";
export type { Allowance, TestOptions } from "./options.js";
export type { StepCount, TestReport } from "./report.js";
export { type RestoreOptions, restoreLayers } from "./restore-layers.js";
