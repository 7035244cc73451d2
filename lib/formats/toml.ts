import { parse, stringify, TomlError } from "smol-toml";
import { clip } from "../text.js";
import { endOfString, syntaxError, type TextFormat } from "./format.js";

/** TOML 1.1. Integers beyond 2^53 are `bigint`s. */
export const toml: TextFormat = {
  name: "toml",
  parse: parseToml,
  stringify: (value) => stringify(value),
  isTooDeep: hasLongerKey,
};

// The library has its own limit on depth.
const SAFE_INTEGERS = { maxDepth: 2 ** 29 };
const ALL_INTEGERS = { ...SAFE_INTEGERS, integersAsBigInt: "asNeeded" } as const;

// smol-toml takes a day past the month's end, a float that overflows and an integer of any size without a word.
// These are quick to rule out, so only a document that may have one pays for a closer look.
const MAYBE_NO_DAY = /-[01][12469]-[23][019](?<=02-(?:29|3.)|(?:0[469]|11)-31)/;
const MAYBE_OVERFLOW = /[eE][+\d_][\d_][\d_]+(?![\w"'])/;
const DATE_OR_NUMBER = /(?<![\w.:+-])(?:\d{4}-\d\d-\d\d|[+-]?\d[\w.]*(?:(?<=e)[+-][\d_]+)?)/gi;

function parseToml(input: string): unknown {
  // A multi-line string must not depend on the system that saved the file.
  const text = input.includes("\r") ? input.replace(/(?<!\r)\r\n/g, "\n") : input;
  if (text.charCodeAt(0) === 0xfeff) throw syntaxError("TOML", "a second byte-order mark", text, 0);
  try {
    if (!MAYBE_NO_DAY.test(text) && !MAYBE_OVERFLOW.test(text)) return parse(text, SAFE_INTEGERS);
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
  }
  return parseClosely(text);
}

function parseClosely(text: string): unknown {
  const document = parseOrExplain(text, text);
  // Only the parser knows a value from a key, a string or a comment, and only a value cannot start with a capital.
  const spoiled = text.replace(DATE_OR_NUMBER, (token) =>
    faultOf(token) ? String.fromCharCode(token.charCodeAt(0) + 32) + token.slice(1) : token,
  );
  if (spoiled !== text) parseOrExplain(spoiled, text);
  return document;
}

function parseOrExplain(text: string, original: string): unknown {
  try {
    return parse(text, ALL_INTEGERS);
  } catch (cause) {
    if (!(cause instanceof TomlError)) throw cause;
    let at = 0;
    for (let line = 1; line < cause.line; line++) at = text.indexOf("\n", at) + 1;
    at += cause.column - 1;
    const fault = text !== original && faultOf(original.slice(at).match(DATE_OR_NUMBER)?.[0] ?? "");
    if (fault) throw syntaxError("TOML", fault, original, at);
    throw syntaxError("TOML", cause.message.replace(/^.*?: |\n.*/gs, ""), original, at, cause);
  }
}

function faultOf(token: string): string | false {
  if (token.length < 5) return false;
  if (token[4] === "-" && token[7] === "-") {
    return new Date(token).getUTCDate() !== Number(token.slice(8)) && `there is no day ${token}`;
  }
  const digits = token.replaceAll("_", "");
  if (/^([+-]?\d+|0x[\dA-Fa-f]+|0o[0-7]+|0b[01]+)$/.test(digits)) {
    return BigInt.asIntN(64, BigInt(digits)) !== BigInt(digits) && `${clip(token)} does not fit in 64 bits`;
  }
  return Math.abs(Number(digits)) === Infinity && `${clip(token)} is too large for a float`;
}

/** Whether a dotted key has more than `maxDots` dots. Deep brackets need no check: they end at the stack's limit. */
function hasLongerKey(text: string, maxDots: number): boolean {
  // Such a key needs a long line, and most documents have none.
  let at = 0;
  for (let next = 0; at + 2 * maxDots < text.length; at = next) {
    next = text.lastIndexOf("\n", at + 2 * maxDots);
    if (next <= at) break;
  }
  if (at + 2 * maxDots >= text.length) return false;

  const significant = /"""|'''|["'#.,=\n]/g;
  let dots = 0;
  for (let found = significant.exec(text); found; found = significant.exec(text)) {
    const [token] = found;
    if (token === ".") {
      if (++dots > maxDots) return true;
    } else if (",=\n".includes(token)) {
      dots = 0;
    } else {
      significant.lastIndex = endOfString(text, significant.lastIndex, token === "#" ? "\n" : token);
      while (token.length === 3 && text[significant.lastIndex] === token[0]) significant.lastIndex++;
      if (token === "#") dots = 0;
    }
  }
  return false;
}
