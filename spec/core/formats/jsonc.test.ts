import { jsonc, serialize, tryMigrate } from "try-migrate";
import * as v from "valibot";
import { expect, test } from "vitest";
import { loaded, only, refused } from "../../support/helpers.js";

const Jsonc = only(v.unknown(), { format: jsonc });

test.each([
  ['// it\'s "one\n{"a": /* 1 */ 2} // end', { a: 2 }],
  ['{"a": [1, 2, /* more */ ], // last\r\n}', { a: [1, 2] }],
  ["[1, // a bare CR\r2]", [1, 2]],
  ['["// no", "/* no */", ",]", "\\\\", /* " */ "\\",}",]', ["// no", "/* no */", ",]", "\\", '",}']],
  ["/*/ 1 */ /**/ /***/ /* // */ 2 // /*", 2],
  ['{"a": 1 /* "a": 9007199254740993 🎉 */}', { a: 1 }],
  [`/* ${"[".repeat(300)} */ []`, []],
  ["", {}],
  ["\ufeff // nothing\r\n/* { */\t", {}],
])("%j loads", (text, value) => {
  expect(loaded(tryMigrate(Jsonc, text))).toEqual(value);
});

test.each([
  ['/* one\ntwo */ {"a": 1, /* 🎉 */ "a" /**/ : 2}', 'the key "a" is repeated', 2, 26],
  ["// note\n[9007199254740993,]", "too large", 2, 2],
  ["[1, /* never", "this comment is never closed", 1, 5],
  ["[1/**/2]", "Expected", 1, 7],
  ["[ /**/ ,]", "Unexpected", 1, 8],
  ["[1,,]", "Unexpected", 1, 4],
  ['{"a":,}', "Unexpected", 1, 6],
  ["1,", "Unexpected", 1, 2],
  ["# note\n1", "Unexpected", 1, 1],
  ["// nothing\n/* more", "never closed", 2, 1],
  ["\u00a0", "invisible character", 1, 1],
])("%j is refused", (text, reason, line, column) => {
  const error = refused(tryMigrate(Jsonc, text), "parse");
  expect(error).toMatchObject({ message: expect.stringContaining(reason), line, column });
});

test("an error shows the text as it was written", () => {
  expect(refused(tryMigrate(Jsonc, "[/* why */ oops]"), "parse").message).toMatch(
    /^Not valid JSONC at line 1, column 12: .*\n {2}\[\/\* why \*\/ oops]\n {13}\^$/,
  );
});

test("a quote in a comment hides no depth", () => {
  expect(jsonc.isTooDeep(`// it's "\n${"[".repeat(3_000_000)}`, 256)).toBe(true);
});

test("it writes plain JSON", () => {
  expect(serialize(Jsonc, { a: [1] })).toBe('{\n  "a": [\n    1\n  ]\n}\n');
});
