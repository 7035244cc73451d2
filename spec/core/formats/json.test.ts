import fc from "fast-check";
import { json, jsonc } from "try-migrate";
import { expect, test } from "vitest";
import { firstLoss, mayHaveLost } from "../../../lib/core/formats/json-losses.js";
import { placeOfError } from "../../../lib/core/formats/json-place.js";
import { thrown } from "../../support/helpers.js";

// Few keys, so that they repeat, and strings that look like structure.
const string = fc.oneof(
  fc.constantFrom('"a"', '"\\u0061"', '"__proto__"', '"1"'),
  fc.string({ unit: fc.constantFrom(...'":\\ []{},/*'), maxLength: 4 }).map((text) => JSON.stringify(text)),
);
const scalar = fc.constantFrom(
  ..."true false null 0 -1.5E+3 1e300 1e999 9007199254740992 -9007199254740993.0".split(" "),
);
const space = fc.constantFrom("", "", " ", "\r\n\t");

function texts(gap, lastComma = fc.constant("")) {
  const padded = (part) => fc.tuple(gap, part, gap).map((parts) => parts.join(""));
  const list = (open, item, close) =>
    fc
      .tuple(fc.array(item, { maxLength: 3 }), lastComma, gap)
      .map(([items, comma, end]) => open + items.join() + (items.length ? comma : "") + end + close);
  return fc.letrec((tie) => ({
    value: padded(fc.oneof({ maxDepth: 4 }, scalar, string, tie("array"), tie("table"), tie("table"))),
    array: list("[", tie("value"), "]"),
    table: list(
      "{",
      fc.tuple(padded(string), tie("value")).map((entry) => entry.join(":")),
      "}",
    ),
  })).value;
}

test("the quick look and the close scan agree", () => {
  const seen = new Set();
  fc.assert(
    fc.property(texts(space), (text) => {
      const loss = firstLoss(text);
      seen.add(loss?.reason.split(" ")[1] ?? mayHaveLost(JSON.parse(text), text));
      if (loss) expect(() => json.parse(text)).toThrow(loss.reason);
      else expect(json.parse(text)).toEqual(JSON.parse(text));
    }),
  );
  expect(seen).toEqual(new Set(["key", "number", true, false]));
});

test("an inherited key hides no repeated one", () => {
  const inheriting = Object.assign(Object.create({ inherited: 1 }), { a: 2 });
  expect(mayHaveLost(inheriting, '{"a": 1, "a": 2}')).toBe(true);
});

test("addresses, times and JSON inside strings need no close scan", () => {
  const value = { a: "https://example.com at 10:00", b: JSON.stringify({ c: 1 }), d: "Note : x" };
  expect(mayHaveLost(value, JSON.stringify(value, null, 2))).toBe(false);
});

test.each([
  "9007199254740993.0",
  "-9007199254740993.000",
  "9007199254740993e0",
  "9.007199254740993E+15",
  "90071992547409930e-1",
  "0.09007199254740993e17",
  "1152921504606847000.0",
  "900719925474099301e1",
])("the whole number %s is refused", (text) => {
  expect(thrown(() => json.parse(text), "parse").message).toContain("too large to read exactly");
});

test("a float loads however a program prints it", () => {
  fc.assert(
    fc.property(fc.double({ noNaN: true, noDefaultInfinity: true, min: 1 }), (number) => {
      for (const text of [number.toExponential(), number.toExponential(16), number.toExponential(40)]) {
        expect(json.parse(text)).toBe(number);
      }
    }),
  );
  expect(json.parse("[1e23, 9007199254740992.0, 9007199254740992.5]")).toEqual([1e23, 2 ** 53, 2 ** 53]);
});

test("the place of an error is the engine's, where it gives one", () => {
  const typo = fc.constantFrom("", ...'"\\,:]}.e-0u\n\u00a0');
  fc.assert(
    fc.property(texts(space), fc.nat(), typo, (valid, place, char) => {
      const at = place % valid.length;
      const text = valid.slice(0, at) + char + valid.slice(at + 1);
      try {
        JSON.parse(text);
      } catch ({ message }) {
        const [, position, token] = /at position (\d+)|^Unexpected token '(.)'/s.exec(message) ?? [];
        if (token) expect(text[placeOfError(text)]).toBe(token);
        else expect(placeOfError(text)).toBe(Number(position ?? text.length));
      }
    }),
  );
});

test("comments and trailing commas change neither the value nor the depth", () => {
  // The marks become a comment or a comma for jsonc, and nothing for json.
  const marked = texts(fc.constantFrom("", " ", "B", "L"), fc.constantFrom("", "C"));
  const extras = { B: '/* "[, // */', L: '// "{ /*\n', C: "," };
  const outcome = (format, text) => {
    const depths = [0, 1, 2, 3].map((depth) => format.isTooDeep(text, depth));
    try {
      return { depths, value: format.parse(text) };
    } catch ({ message }) {
      return { depths, reason: message.match(/: (.*)/)[1] };
    }
  };
  fc.assert(
    fc.property(marked, (text) => {
      const commented = text.replace(/[BLC]/g, (mark) => extras[mark]);
      expect(outcome(jsonc, commented)).toEqual(outcome(json, text.replace(/[BLC]/g, "")));
    }),
  );
});
