import { parse, stringify, TomlError } from "smol-toml";
import { clip } from "../text.js";
import { syntaxError, type TextFormat } from "./format.js";
import { nestsDeeper } from "./scan.js";

/** TOML 1.1. Integers beyond 2^53 are `bigint`s. */
export const toml: TextFormat = {
  name: "toml",
  parse: parseToml,
  stringify: (value) => stringify(value),
  isTooDeep,
};

// The library has its own limit on depth.
const SAFE_INTEGERS = { maxDepth: 2 ** 29 };
const ALL_INTEGERS = { ...SAFE_INTEGERS, integersAsBigInt: "asNeeded" } as const;

// smol-toml takes a day past the month's end, and an integer of any size, without a word.
// Only a document that may have either pays for a closer look.
const MAYBE_NO_DAY = /-[01][12469]-[23][019](?<=02-(?:29|3.)|(?:0[469]|11)-31)/;
const DATE_OR_INTEGER =
  /(?<![\w.:+-])(?:\d{4}-\d\d-\d\d|(?:[+-]?\d[\d_]{18,}|0x[\dA-Fa-f_]+|0o[0-7_]+|0b[01_]+)(?![\w.]))/g;

function parseToml(input: string): unknown {
  // A multi-line string must not depend on the system that saved the file.
  const text = input.includes("\r") ? input.replace(/(?<!\r)\r\n/g, "\n") : input;
  if (text.charCodeAt(0) === 0xfeff) throw syntaxError("TOML", "a second byte-order mark", text, 0);
  try {
    if (!MAYBE_NO_DAY.test(text)) return parse(text, SAFE_INTEGERS);
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
  }
  return parseClosely(text);
}

function parseClosely(text: string): unknown {
  const document = parseOrExplain(text, text);
  // Only the parser knows a value from a key, a string or a comment, and only a value cannot start with a capital.
  const spoiled = text.replace(DATE_OR_INTEGER, (token) =>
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
    const fault = text !== original && faultOf(original.slice(at).match(DATE_OR_INTEGER)?.[0] ?? "");
    if (fault) throw syntaxError("TOML", fault, original, at);
    throw syntaxError("TOML", cause.message.replace(/^.*?: |\n.*/gs, ""), original, at, cause);
  }
}

function faultOf(token: string): string | false {
  if (token[4] === "-") return new Date(token).getUTCDate() !== Number(token.slice(8)) && `there is no day ${token}`;
  const digits = token.replace(/^([+-]|0[xob])?[0_]*|_/g, "$1");
  // No base needs more digits than this, and BigInt is slow on millions.
  const integer = digits.length > 66 ? 2n ** 64n : BigInt(digits.replace(/^([+-]|0[xob])?/, (prefix) => `${prefix}0`));
  return BigInt.asIntN(64, integer) !== integer && `${clip(token)} does not fit in 64 bits`;
}

// Up to this length the parser is quick and small, whatever the brackets do.
const HARMLESS_LENGTH = 2_000_000;

function isTooDeep(text: string, maxDepth: number): boolean {
  return (text.length > HARMLESS_LENGTH || hasLineLongerThan(text, 2 * maxDepth)) && nestsDeeper(text, maxDepth);
}

/** A key with many dots needs a long line. This jumps over the text `length` characters at a time. */
function hasLineLongerThan(text: string, length: number): boolean {
  for (let at = 0, next = 0; at + length < text.length; at = next) {
    next = text.lastIndexOf("\n", at + length);
    if (next <= at) return true;
  }
  return false;
}
