// How JSON and TOML spell keys and single values.
import { toml } from "../../index.js";
import type { Language } from "./page.js";

export const JSON_LANGUAGE: Language = {
  name: "json",
  key: (name) => JSON.stringify(name),
  scalar(value, like = "") {
    const text = Object.is(value, -0) ? "-0" : JSON.stringify(value);
    return typeof value === "number" ? asFloatLike(text, like) : text;
  },
};

export const TOML_LANGUAGE: Language = {
  name: "toml",
  key(name, like = "") {
    // Quotes that the old key needed say nothing of the author's taste.
    const likesQuotes = BARE_KEY.test(like.slice(1, -1)) && !BARE_KEY.test(like);
    return BARE_KEY.test(name) && !likesQuotes ? name : tomlString(name, like.slice(0, 1), "");
  },
  scalar(value, like = "", lineEnd) {
    if (typeof value === "string") return tomlString(value, like, lineEnd);
    if (typeof value === "number" || typeof value === "bigint") return tomlNumber(value, like);
    if (!(value instanceof Date)) return plainToml(value);
    const text = plainToml(value).replace(".000", "");
    return /^\d{4}-\d\d-\d\d /.test(like) ? text.replace("T", " ") : text;
  },
};

const BARE_KEY = /^[\w-]+$/;
const RADIXES: Record<string, number> = { "0x": 16, "0o": 8, "0b": 2 };

/** What the format writes for a value on one line: in an array beside a number, a table gets no header. */
function plainToml(value: unknown): string {
  return toml.stringify({ _: [0, value] }).replace(/^_ = \[\s*0,\s*| ?\]\s*$/g, "");
}

/** In the quotes of `like` if they can hold the text, and else in double quotes, which can hold any. */
function tomlString(text: string, like: string, lineEnd: string): string {
  const [, quotes, opening] = /^('''|"""|')?(\r?\n)?/.exec(like) as RegExpExecArray;
  const isPrintable = !/[^\t\n -~\x80-\ud7ff\ue000-\u{10ffff}]/u.test(text);
  if (quotes === "'" && isPrintable && !/['\n]/.test(text)) return `'${text}'`;
  if (quotes?.length !== 3) return plainToml(text);
  // A line end straight after the quotes is no part of the text.
  const start = opening || text.startsWith("\n") ? lineEnd : "";
  if (quotes === "'''" && isPrintable && !text.includes(quotes))
    return `'''${start}${text.replaceAll("\n", lineEnd)}'''`;
  // A quote needs no backslash unless another follows it.
  const escaped = plainToml(text)
    .slice(1, -1)
    .replace(/\\(")(?!\\"|$)|\\./g, (pair, quote) => quote ?? (pair === "\\n" ? lineEnd : pair));
  return `"""${start}${escaped}"""`;
}

function tomlNumber(value: number | bigint, like: string): string {
  if (Object.is(value, -0)) return "-0.0";
  const text = plainToml(value);
  const prefix = like.slice(0, 2);
  const radix = RADIXES[prefix];
  if (radix && /^\d+$/.test(text)) {
    const isPadded = like[2] === "0";
    const digits = value.toString(radix).padStart(isPadded ? like.replaceAll("_", "").length - 2 : 0, "0");
    return prefix + (/[A-F]/.test(like) ? digits.toUpperCase() : digits);
  }
  const isGrouped = /^[+-]?\d+(_\d{3})+$/.test(like) && /^-?\d+$/.test(text);
  if (isGrouped) return text.replace(/\B(?=(\d{3})+$)/g, "_");
  return typeof value === "number" ? asFloatLike(text, like) : text;
}

/** Other programs tell `2.0` from `2`, so a float stays one. */
function asFloatLike(text: string, like: string): string {
  return /^-?\d+$/.test(text) && /^[+-]?([\d_]+[.eE]|inf|nan)/.test(like) ? `${text}.0` : text;
}
