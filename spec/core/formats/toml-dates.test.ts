import fc from "fast-check";
import { toml } from "try-migrate";
import { expect, test } from "vitest";

const TIME = /(\d\d):(\d\d)(?::(\d\d)(?:\.(\d+))?)?/.source;
const GRAMMAR = new RegExp(`^(\\d{4})-(\\d\\d)-(\\d\\d)(?:[Tt ]${TIME}(?:[Zz]|([+-])(\\d\\d):(\\d\\d))?)?$`);

/** The instant that the TOML grammar gives a token, worked out without parsing it as a `Date`. */
function instantOf(token) {
  const found = GRAMMAR.exec(new RegExp(`^${TIME}$`).test(token) ? `0000-01-01T${token}` : token);
  if (!found) return undefined;
  const [, year, month, day, hour, minute, second, , , hoursAhead, minutesAhead] = found.map((part) => +(part ?? 0));
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  if (date.getUTCMonth() !== month - 1 || date.getUTCDate() !== day) return undefined;
  if (Math.max(hour, hoursAhead) > 23 || Math.max(minute, second, minutesAhead) > 59) return undefined;
  const ahead = (found[8] === "-" ? -1 : 1) * (hoursAhead * 60 + minutesAhead);
  return date.setUTCHours(hour, minute - ahead, second, +`${found[7] ?? ""}000`.slice(0, 3));
}

const joined = (...parts) =>
  fc.tuple(...parts.map((part) => (typeof part === "string" ? fc.constant(part) : part))).map((all) => all.join(""));
const optional = (part) => fc.oneof(fc.constant(""), part);
const upTo = (max) => fc.nat(max).map((number) => `${number}`.padStart(2, "0"));

const date = joined(fc.constantFrom("0000", "0001", "0012", "1900", "2024", "9999"), "-", upTo(14), "-", upTo(33));
const fraction = fc.stringMatching(/^\.0{0,3}\d{0,6}\d{0,6}$/);
const time = joined(upTo(24), ":", upTo(60), optional(joined(":", upTo(60), optional(fraction))));
const offset = joined(fc.constantFrom("+", "-"), upTo(24), fc.constantFrom(":", ""), upTo(60));
const zone = fc.oneof(fc.constantFrom("", "Z", "z"), offset);
const whole = fc.oneof(date, time, joined(date, fc.constantFrom("T", "t", " "), time, zone));
const mistyped = fc
  .tuple(whole, fc.nat(30), fc.constantFrom("", ..."0 \0-+:./(Za"))
  .map(([token, at, char]) => (token.slice(0, at) + char + token.slice(at + 1)).trim())
  .filter((token) => Number.isNaN(Number(token)));

test("a date or time loads as the grammar says, or is refused", () => {
  fc.assert(
    fc.property(fc.oneof(whole, mistyped), fc.constantFrom("", "\n"), (token, end) => {
      const load = () => toml.parse(`a = ${token}${end}`).a;
      const instant = instantOf(token);
      if (instant === undefined) expect(load).toThrow("Not valid TOML");
      else expect(load().getTime()).toBe(instant);
    }),
    { numRuns: 10 * fc.readConfigureGlobal().numRuns },
  );
});

test("every year has its own 29 February, or none", () => {
  const loads = (token) => {
    try {
      return toml.parse(`a = ${token}`).a.getTime();
    } catch {
      return undefined;
    }
  };
  const days = Array.from({ length: 10_000 }, (_, year) => `${`${year}`.padStart(4, "0")}-02-29`);
  expect(days.map(loads)).toEqual(days.map(instantOf));
});
