export { type RewriteOptions, rewrite } from "./rewrite.js";
