import type { TextFormat } from "./format.js";
import { parseJson, stringifyJson } from "./json.js";
import { withoutComments } from "./json-comments.js";
import { isTooDeep } from "./json-depth.js";

/** `json` with comments and trailing commas. A text with nothing but space and comments is `{}`. */
export const jsonc: TextFormat = {
  name: "jsonc",
  parse: parseJsonc,
  stringify: stringifyJson,
  isTooDeep,
};

function parseJsonc(text: string): unknown {
  const plain = withoutComments(text);
  return /[^ \t\n\r]/.test(plain) ? parseJson(plain, text, "JSONC") : {};
}
