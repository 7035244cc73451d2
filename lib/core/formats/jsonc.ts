import type { TextFormat } from "./format.js";
import { parseJson, stringifyJson } from "./json.js";
import { withoutComments } from "./json-comments.js";
import { isTooDeep } from "./json-depth.js";

/** `json` with comments and trailing commas. */
export const jsonc: TextFormat = {
  name: "jsonc",
  parse: (text) => parseJson(withoutComments(text), text, "JSONC"),
  stringify: stringifyJson,
  isTooDeep,
};
