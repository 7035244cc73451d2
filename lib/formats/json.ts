import { clip, describeThrown, quote } from "../text.js";
import { withoutComments } from "./comments.js";
import { syntaxError, type TextFormat } from "./format.js";
import { endOfString, nestsDeeper } from "./scan.js";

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

export function isTooDeep(text: string, maxDepth: number): boolean {
  return nestsDeeper(text, maxDepth);
}

/** Errors show `original`, which has every character of `text` in the same place. */
export function parseJson(text: string, original: string, language: "JSON" | "JSONC"): unknown {
  let document: unknown;
  try {
    document = JSON.parse(text);
  } catch (cause) {
    const at = placeOfError(text);
    const reason = commentOrCommaAt(text, at, language) ?? describeThrown(cause).replace(PLACE_IN_MESSAGE, "");
    throw syntaxError(language, reason, original, at, cause);
  }
  const loss = firstLoss(text);
  if (loss) throw syntaxError(language, loss.reason, original, loss.at);
  return document;
}

const PLACE_IN_MESSAGE = /( in JSON)? at position.*|, (\.\.\.)?".*/;

function commentOrCommaAt(text: string, at: number, language: string): string | undefined {
  if (language === "JSONC") return text.startsWith("/*", at) ? "this comment is never closed" : undefined;
  const allowed = withoutComments(text);
  if (text[at] === "/" && allowed[at] === " ") return "a comment, which only the jsonc format allows";
  if (allowed.slice(0, at) !== text.slice(0, at)) return "a trailing comma, which only the jsonc format allows";
  return undefined;
}

/** Engines often leave the place out, so this finds the longest start of the text that is only unfinished. */
function placeOfError(text: string): number {
  let good = 0;
  let bad = text.length + 1;
  while (bad - good > 1) {
    const length = (good + bad) >>> 1;
    try {
      JSON.parse(text.slice(0, length));
      good = length;
    } catch (error) {
      const { message } = error as Error;
      if (message.startsWith("Unexpected end") || Number(/at position (\d+)/.exec(message)?.[1]) >= length)
        good = length;
      else bad = length;
    }
  }
  return good;
}

function firstLoss(text: string): { reason: string; at: number } | undefined {
  const significant = /["{}:]|-?\d[\d.e+-]*/gi;
  const keysOfOpenTables: Set<string>[] = [];
  let stringStart = 0;
  for (let found = significant.exec(text); found; found = significant.exec(text)) {
    const [token] = found;
    if (token === '"') {
      stringStart = found.index;
      significant.lastIndex = endOfString(text, stringStart + 1, token);
    } else if (token === "{") {
      keysOfOpenTables.push(new Set());
    } else if (token === "}") {
      keysOfOpenTables.pop();
    } else if (token === ":") {
      const key: string = JSON.parse(text.slice(stringStart, found.index));
      const keys = keysOfOpenTables.at(-1) as Set<string>;
      if (keys.has(key)) return { reason: `the key ${quote(key)} is repeated`, at: stringStart };
      keys.add(key);
    } else if (!isExact(token)) {
      const reason = `the number ${clip(token)} is too large to read exactly; store it as a string`;
      return { reason, at: found.index };
    }
  }
  return undefined;
}

function isExact(token: string): boolean {
  const number = Number(token);
  if (Math.abs(number) <= Number.MAX_SAFE_INTEGER) return true;
  return Number.isFinite(number) && (/[.e]/i.test(token) || BigInt(token) === BigInt(number));
}
