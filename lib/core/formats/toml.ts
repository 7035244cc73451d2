import { parse, stringify, TomlError } from "smol-toml";
import { syntaxError } from "../../base/syntax-error.js";
import { clip, printable } from "../../base/text.js";
import type { TextFormat } from "./format.js";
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
// After a year: no month and day, a day past the month's end, or 29 February outside a leap year.
// After a time: a long fraction that starts with a zero, or an offset without its colon.
const BENT_DATE =
  /\d\d(?:-(?<=\d{4}-)(?=..-)(?!(?:0[1-9]|1[0-2])-(?:[0-2]\d|3[01])(?<!00|02-3.|(?:0[469]|11)-31|(?<!(?:[02468][048]|[13579][26])(?:00|(?<!00))-)02-29))|:\d\d(?:\.0\d{9}|[.\d]*([+-])\d\d(?!:)))/s;
const BARE_VALUE = /\d{4}-..-..(?: (?=\d))?[\w:.+-]*|[\w:.+-]*/sy;

function parseToml(input: string): unknown {
  // A multi-line string must not depend on the system that saved the file.
  const text = input.includes("\r") ? input.replace(/(?<!\r)\r\n/g, "\n") : input;
  if (text[0] === "\ufeff") throw syntaxError("TOML", "a second byte-order mark", text, 0);
  try {
    if (!BENT_DATE.test(text)) return parse(text, { maxDepth: ANY_DEPTH });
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
    BARE_VALUE.lastIndex = at;
    const [token] = BARE_VALUE.exec(text) as RegExpExecArray;
    const cut = token.replace(/(:\d\d\.\d{9})\d+/, "$1");
    const fault = faultOf(cut);
    if (fault) throw syntaxError("TOML", fault, text, at);
    if (cut === token) return;
    mended += text.slice(end, at) + cut;
    end = at + token.length;
  });
  return mended + text.slice(end);
}

function faultOf(token: string): string | false {
  const bent = BENT_DATE.exec(token);
  if (bent) return bent[1] ? "an offset needs its colon" : `there is no day ${printable(token.slice(0, 10))}`;
  const integer = /^(0[xob].*|[+-]?[\d_]+)$/.test(token) ? BigInt(token.replaceAll("_", "")) : 0n;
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
