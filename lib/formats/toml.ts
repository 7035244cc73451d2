import { parse, stringify, TomlError } from "smol-toml";
import { clip, printable } from "../text.js";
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
const ANY_DEPTH = 2 ** 29;

// smol-toml takes an integer of any size, and leaves dates to `Date`, which makes some day of 2023-02-30 and
// 0001-13-01, takes +0100 as an offset, and reads .0123456789 seconds as .123.
// Only a document that may have one of these pays for a closer look.
const MAYBE_BENT =
  /\d\d-..-.\d(?:(?<!(?:0[1-9]|1[0-2])-(?:[0-2]\d|3[01]))|(?<=00|02-(?:29|3.)|(?:0[469]|11)-31)|.[\d:.]+[+-](?!..:))|\d\d:\d\d\.0\d{9}/s;
const DATE_OR_INTEGER = /(\d{4}-..-..)(?:[Tt ]\d[\d:.]+([+-]...)?)?|\d\d:[\d:.]+|(0[xob]\w+|[+-]?[\d_]+(?![\w.]))|/sy;

function parseToml(input: string): unknown {
  // A multi-line string must not depend on the system that saved the file.
  const text = input.includes("\r") ? input.replace(/(?<!\r)\r\n/g, "\n") : input;
  if (text[0] === "\ufeff") throw syntaxError("TOML", "a second byte-order mark", text, 0);
  try {
    if (!MAYBE_BENT.test(text)) return parse(text, { maxDepth: ANY_DEPTH });
  } catch {
    // A large integer, or an error that comes again below.
  }
  const document = parseOrExplain(text);
  const mended = mendValues(text);
  return mended === text ? document : parseOrExplain(mended);
}

function parseOrExplain(text: string): unknown {
  try {
    return parse(text, { maxDepth: ANY_DEPTH, integersAsBigInt: "asNeeded" });
  } catch (cause) {
    if (!(cause instanceof TomlError)) throw cause;
    let at = 0;
    for (let line = 1; line < cause.line; line++) at = text.indexOf("\n", at) + 1;
    throw syntaxError("TOML", cause.message.replace(/^.*?: |\n.*/gs, ""), text, at + cause.column - 1, cause);
  }
}

/** Refuses the values that TOML forbids, and cuts long fractions of a second. */
function mendValues(text: string): string {
  let mended = "";
  let end = 0;
  nestsDeeper(text, Infinity, (at) => {
    DATE_OR_INTEGER.lastIndex = at;
    const [token, day, offset, integer] = DATE_OR_INTEGER.exec(text) as RegExpExecArray;
    const number = BigInt(integer?.replaceAll("_", "") ?? 0);
    const fault =
      (day && new Date(day).toJSON()?.slice(0, 10) !== day && `there is no day ${printable(day)}`) ||
      (offset && offset[3] !== ":" && "an offset needs its colon, as in +01:00") ||
      (BigInt.asIntN(64, number) !== number && `${clip(token)} does not fit in 64 bits`);
    if (fault) throw syntaxError("TOML", fault, text, at);
    mended += text.slice(end, at) + token.replace(/(\.\d{9})\d+/, "$1");
    end = at + token.length;
  });
  return mended + text.slice(end);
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
