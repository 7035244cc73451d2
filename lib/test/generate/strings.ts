// Strings that may pass a pipe's checks. The caller tries each against the real schema.
import type { Action } from "../../core/internal.js";
import { clamp, requirementsOf, sizeRange } from "./bounds.js";
import { alone, type Candidates } from "./candidates.js";
import { type Chance, sample } from "./fast-check.js";

/** No bound beyond this is tried. */
export const LONGEST_STRING = 100_000;

// The patterns of these formats admit what no program stores, such as 31 February, so each has examples instead.
const FORMATS: Record<string, string[]> = {
  base64: ["aGVsbG8=", "YQ==", ""],
  bic: ["DEUTDEFF", "DEUTDEFF500"],
  credit_card: ["4111111111111111", "5555 5555 5555 4444"],
  cuid2: ["tz4a98xxat96iws9zmbrgj3a", "pfh0haxfpzowht3oi213cqos"],
  decimal: ["12", "0", "-1.5"],
  digits: ["12", "0", "007"],
  domain: ["example.com", "www.Example.org"],
  email: ["ada@example.com", "First.Last+tag@mail.example.org"],
  emoji: ["🙂", "🙂🌍"],
  hex_color: ["#1a2b3c", "#FFF", "#1a2b3c80"],
  hexadecimal: ["1a2b", "0xFF"],
  imei: ["490154203237518", "35-209900-176148-1"],
  ip: ["192.0.2.1", "2001:db8::1"],
  ipv4: ["192.0.2.1", "0.0.0.0"],
  ipv6: ["2001:db8::1", "::"],
  isbn: ["9780306406157", "0-306-40615-2"],
  iso_date: ["2020-01-02", "1969-12-31"],
  iso_date_time: ["2020-01-02T03:04", "1969-12-31T23:59"],
  iso_date_time_second: ["2020-01-02T03:04:05", "1969-12-31T23:59:59"],
  iso_time: ["03:04", "23:59"],
  iso_time_second: ["03:04:05", "23:59:59"],
  iso_timestamp: ["2020-01-02T03:04:05.678Z", "1969-12-31T23:59:59+02:00"],
  iso_week: ["2020-W01", "1999-W52"],
  mac: ["00:00:5e:00:53:01", "00-00-5E-EF-10-00-00-01"],
  mac48: ["00:00:5e:00:53:01", "00-00-5E-00-53-FF"],
  mac64: ["00:00:5e:ef:10:00:00:01", "00-00-5E-EF-10-00-00-FF"],
  parse_boolean: ["true", "false"],
  rfc_email: ["ada@example.com", "First.Last+tag@mail.example.org"],
  slug: ["a-slug", "b_2"],
  ulid: ["01ARZ3NDEKTSV4RRFFQ69G5FAV", "01BX5ZZKBKACTAV9WEVGEMMVRZ"],
  url: ["https://example.com/a", "http://localhost:8080/a/B?c=d#e"],
  uuid: ["123e4567-e89b-42d3-a456-426614174000", "00000000-0000-0000-0000-00000000000A"],
};

/** What plain strings often hold, and what the author's own checks and steps therefore often ask for. */
const LIKELY = [
  ...["1", "8080", "1.2.3", "v1", "10s", "true", "ABC", "a b", "a,b", "a=b", "a-b", "a/b.txt", "/a/b", "{}", "[]"],
  ...["example.com:80", "https://example.com/a", "ada@example.com", "2020-01-02", "2020-01-02T03:04:05.678Z"],
  ...["a&b <c>", '"$A" & \\ 100%', "0123456789abcdef".repeat(4)],
];

/** It shows trimming, a change of case, and a narrowing to plain letters. */
const UNTIDY = " Two Words, é ";

export function stringsFor(name: string, checks: Action[], chance: Chance): Candidates {
  const formats = checks.flatMap(({ type }) => FORMATS[type] ?? []);
  const patterns = checks.flatMap(({ type, requirement }) =>
    requirement instanceof RegExp && !FORMATS[type] ? requirement : [],
  );
  const ofEach = patterns.map((pattern) => stringsMatching(pattern, chance));
  // Several patterns may each ask for a part, as the rules for a password do.
  const ofAll = ofEach.length > 1 ? [ofEach.map(([first = ""]) => first).join("")] : [];
  const matches = [...ofEach.flat(), ...ofAll];
  const named = requirementsOf(checks, "value", "values", "min_value", "max_value").map(String);
  const words = requirementsOf(checks, "words", "min_words", "max_words").map((count) =>
    Array(count).fill("word").join(" "),
  );
  const special = [...formats, ...named, ...words];
  const range = sizeRange(checks);
  const frame = frameOf(checks);
  const fitted = (text: string): string => framed(text, clamp(text.length + frame.join("").length, range), frame);
  const ordinary = [...special, ...[name, "b", "c", ...special].map(fitted), ...matches, ...matches.map(fitted)];
  const ends = [range.least, range.most].filter((length) => length <= LONGEST_STRING);
  const ofLength = (length: number): string[] =>
    ordinary.flatMap((text) => [framed(text, length, frame), text.padStart(length, text[0]).slice(-length)]);
  return {
    ordinary,
    edges: [...ends.map((length) => (length ? ofLength(length) : [""])), ...[...special, fitted(UNTIDY)].map(alone)],
    others: [...LIKELY, ...LIKELY.map(fitted)],
  };
}

type Frame = [start: string, end: string];

/** What the checks ask a string to start with, and to hold or end with. */
function frameOf(checks: Action[]): Frame {
  const pieces = (type: string): string => requirementsOf(checks, type).join("");
  return [pieces("starts_with"), pieces("includes") + pieces("ends_with")];
}

/** `text` in its frame, cut or stretched so that the whole has this length. */
function framed(text: string, length: number, [start, end]: Frame): string {
  const room = Math.max(0, Math.min(length, LONGEST_STRING) - start.length - end.length);
  return start + text.slice(0, room).padEnd(room, text.at(-1) ?? "a") + end;
}

const MATCHES_OF_A_PATTERN = 24;
// fast-check cannot generate for these. Without them the pattern matches more, and the real one then decides.
const ASSERTIONS = /\(\?<?[=!](?:\\.|[^()\\]|\((?:\\.|[^()\\])*\))*\)|(?<!\\)\\[bB]/g;

/** Strings that a pattern probably matches, without the noise that it would allow around a match. */
export function stringsMatching({ source, unicode }: RegExp, chance: Chance): string[] {
  try {
    const whole = new RegExp(`^(?:${source.replace(ASSERTIONS, "")})$`, unicode ? "u" : "");
    const sizes = ["xsmall", "small"] as const;
    const strings = sizes.map((size) => chance.fc.stringMatching(whole, { size }));
    return [...new Set(strings.flatMap((arbitrary) => sample(chance, arbitrary, MATCHES_OF_A_PATTERN / 2)))];
  } catch {
    return [];
  }
}
