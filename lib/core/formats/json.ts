import { syntaxError } from "../../base/syntax-error.js";
import { describeThrown } from "../../base/text.js";
import type { TextFormat } from "./format.js";
import { withoutComments } from "./json-comments.js";
import { isTooDeep } from "./json-depth.js";
import { firstLoss, mayHaveLost } from "./json-losses.js";
import { placeOfError } from "./json-place.js";

/** JSON. It refuses what `JSON.parse` would lose: a repeated key, and a number that has no exact value. */
export const json: TextFormat = {
  name: "json",
  parse: (text) => parseJson(text, text, "JSON"),
  stringify: stringifyJson,
  isTooDeep,
};

export function stringifyJson(value: unknown): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}

type Language = "JSON" | "JSONC";

/** Errors show `original`, which has every character of `text` in the same place. */
export function parseJson(text: string, original: string, language: Language): unknown {
  let document: unknown;
  try {
    document = JSON.parse(text);
  } catch (cause) {
    const at = placeOfError(text);
    const reason = commentOrCommaAt(text, at, language) ?? describeThrown(cause).replace(PLACE_IN_MESSAGE, "");
    throw syntaxError(language, reason, original, at, cause);
  }
  const loss = mayHaveLost(document, text) && firstLoss(text);
  if (loss) throw syntaxError(language, loss.reason, original, loss.at);
  return document;
}

/** The end of an engine's message, with an offset or an excerpt. Ours gives the line and column instead. */
const PLACE_IN_MESSAGE = /( in JSON)? at position.*|, (\.\.\.)?".*/;

/** A better reason than the engine's, if the error at `at` is about a comment or a trailing comma. */
function commentOrCommaAt(text: string, at: number, language: Language): string | undefined {
  if (language === "JSONC") return text.startsWith("/*", at) ? "this comment is never closed" : undefined;
  const allowed = withoutComments(text);
  if (text[at] === "/" && allowed[at] === " ") return "a comment, which only the jsonc format allows";
  if (allowed.slice(0, at) !== text.slice(0, at)) return "a trailing comma, which only the jsonc format allows";
  return undefined;
}
