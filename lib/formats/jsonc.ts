import { withoutComments } from "./comments.js";
import type { TextFormat } from "./format.js";
import { isTooDeep, parseJson, stringifyJson } from "./json.js";

/** `json` with comments and trailing commas. */
export const jsonc: TextFormat = {
  name: "jsonc",
  parse: (text) => parseJson(withoutComments(text), text, "JSONC"),
  stringify: stringifyJson,
  isTooDeep: (text, maxDepth) => isTooDeep(withoutComments(text), maxDepth),
};
