import { clip, describeThrown, quote } from "../text.js";
import { syntaxError, type TextFormat } from "./format.js";
import { endOfString, nestsDeeper } from "./scan.js";

/** JSON. It refuses what `JSON.parse` would lose: a repeated key, and a number that has no exact value. */
export const json: TextFormat = {
  name: "json",
  parse: parseJson,
  stringify: (value) => `${JSON.stringify(value, null, 2)}\n`,
  isTooDeep: nestsDeeper,
};

function parseJson(text: string): unknown {
  let document: unknown;
  try {
    document = JSON.parse(text);
  } catch (cause) {
    const reason = describeThrown(cause).replace(/( in JSON)? at position.*|, (\.\.\.)?".*/, "");
    throw syntaxError("JSON", reason, text, placeOfError(text), cause);
  }
  refuseLosses(text);
  return document;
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

function refuseLosses(text: string): void {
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
      if (keys.has(key)) throw syntaxError("JSON", `the key ${quote(key)} is repeated`, text, stringStart);
      keys.add(key);
    } else if (!isExact(token)) {
      const reason = `the number ${clip(token)} is too large to read exactly; store it as a string`;
      throw syntaxError("JSON", reason, text, found.index);
    }
  }
}

function isExact(token: string): boolean {
  const number = Number(token);
  if (Math.abs(number) <= Number.MAX_SAFE_INTEGER) return true;
  return Number.isFinite(number) && (/[.e]/i.test(token) || BigInt(token) === BigInt(number));
}
