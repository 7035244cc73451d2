import { parse, stringify, TomlError } from "smol-toml";
import { syntaxError } from "../../base/syntax-error.js";
import { clip } from "../../base/text.js";
import type { TextFormat } from "./format.js";
import { faultOfDate, mayHaveBentDate, withShortFraction } from "./toml-dates.js";
import { forEachBareValue, isTooDeep } from "./toml-scan.js";

/** TOML 1.1. Integers beyond 2^53 are `bigint`s. */
export const toml: TextFormat = {
  name: "toml",
  parse: parseToml,
  stringify: (value) => stringify(value),
  isTooDeep,
};

// The library has its own limit on depth.
const ANY_DEPTH = 2 ** 29;

/** A date, whose time may follow a space, or any other value without quotes or brackets. */
const BARE_VALUE = /\d{4}-..-..(?: (?=\d))?[\w:.+-]*|[\w:.+-]*/sy;
const INTEGER = /^(0[xob].*|[+-]?[\d_]+)$/;

function parseToml(input: string): unknown {
  // A multi-line string must not depend on the system that saved the file.
  const text = input.includes("\r") ? input.replace(/(?<!\r)\r\n/g, "\n") : input;
  if (text[0] === "\ufeff") throw syntaxError("TOML", "a second byte-order mark", text, 0);
  if (mayHaveBentDate(text)) return parseClosely(text);
  try {
    return parse(text, { maxDepth: ANY_DEPTH });
  } catch {
    // Either an integer needs a bigint, or the error comes again.
    return parseClosely(text);
  }
}

/** The slow way, which looks at every bare value: smol-toml takes an integer of any size, and some wrong dates. */
function parseClosely(text: string): unknown {
  const document = parseOrExplain(text);
  const mended = mendValues(text);
  return mended === text ? document : parseOrExplain(mended);
}

function parseOrExplain(text: string): unknown {
  try {
    return parse(text, { maxDepth: ANY_DEPTH, integersAsBigInt: "asNeeded" });
  } catch (cause) {
    if (!(cause instanceof TomlError)) throw cause;
    let lineStart = 0;
    for (let line = 1; line < cause.line; line++) lineStart = text.indexOf("\n", lineStart) + 1;
    // Its message is "Invalid TOML document: <reason>", and then an excerpt.
    const reason = cause.message.replace(/^.*?: |\n.*/gs, "");
    throw syntaxError("TOML", reason, text, lineStart + cause.column - 1, cause);
  }
}

/** Refuses the values that TOML forbids, and cuts long fractions of a second. */
function mendValues(text: string): string {
  let mended = "";
  let copiedUpTo = 0;
  forEachBareValue(text, (at) => {
    BARE_VALUE.lastIndex = at;
    const token = BARE_VALUE.exec(text)?.[0] ?? "";
    const cut = withShortFraction(token);
    const fault = faultOfDate(cut) ?? faultOfInteger(cut);
    if (fault) throw syntaxError("TOML", fault, text, at);
    if (cut === token) return;
    mended += text.slice(copiedUpTo, at) + cut;
    copiedUpTo = at + token.length;
  });
  return mended + text.slice(copiedUpTo);
}

function faultOfInteger(token: string): string | undefined {
  if (!INTEGER.test(token)) return undefined;
  const integer = BigInt(token.replaceAll("_", ""));
  return BigInt.asIntN(64, integer) === integer ? undefined : `${clip(token)} does not fit in 64 bits`;
}
