export { type DiagnoseOptions, diagnose } from "./places/diagnose.js";
export type { Diagnostic } from "./places/diagnostics.js";
export { type RewriteOptions, rewrite } from "./rewrite.js";
