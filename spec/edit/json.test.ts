import { expect, test } from "vitest";
import { editJson, editJsonc, move } from "./support.js";

test.each([
  [
    "keeps numbers and escapes",
    '{"a": 1.0, "b": 0.12345678901234567890, "c": "\\u00e9", "n": 1e3}',
    (s) => s.a++,
    '{"a": 2.0, "b": 0.12345678901234567890, "c": "\\u00e9", "n": 1e3}',
  ],
  ["keeps the order of keys such as 404", '{"z": 1, "404": 2}', (s) => (s[7] = null), '{"z": 1, "404": 2, "7": null}'],
  ["stays compact", '{"a":1}', (s) => (s.b = { c: [1, 2], d: "$&" }), '{"a":1,"b":{"c":[1,2],"d":"$&"}}'],
  ["indents an empty document", "{}\n", (s) => (s.a = { b: 1 }), '{\n  "a": {\n    "b": 1\n  }\n}\n'],
  [
    "follows a neighbour's layout",
    '{\r\n\t"a": [1, 2]\r\n}',
    (s) => Object.assign(s, { b: [3], c: { d: 1 } }),
    '{\r\n\t"a": [1, 2],\r\n\t"b": [3],\r\n\t"c": {\r\n\t\t"d": 1\r\n\t}\r\n}',
  ],
  [
    "indents what moves",
    '{\n  "o": {\n    "x": 1.0\n  }\n}',
    (s) => Object.assign(s, { o: undefined, w: { y: 2, o: s.o } }),
    '{\n  "w": {\n    "y": 2,\n    "o": {\n      "x": 1.0\n    }\n  }\n}',
  ],
  ["closes up what is emptied", '{\n  "a": [\n    1\n  ]\n}', (s) => s.a.pop(), '{\n  "a": []\n}'],
  ["edits an array at the top", " [1,  2,  3] ", (s) => s.splice(1, 1), " [1,  3] "],
])("json %s", (_, before, change, after) => {
  expect(editJson(before, (stored) => void change(stored))).toBe(after);
});

test("a document that is one value is replaced", () => {
  expect(editJsonc("// n\n1 // one\n", (n) => n + 1)).toBe("// n\n2 // one\n");
});

const commented = '{\n  // A\n  "a": 1, // a\n  /* B */ "b": /* is */ 2 // b\n}\n';

test.each([
  ["renames", commented, (s) => move(s, "b", s, "c"), commented.replace('"b"', '"c"')],
  ["removes the last key, and the comma before it", commented, (s) => delete s.b, '{\n  // A\n  "a": 1 // a\n}\n'],
  ["puts a comma before a comment", commented, (s) => (s.c = 3), commented.replace("2 // b", '2, // b\n  "c": 3')],
  ["keeps a trailing comma", '{\n  "a": 1,\n}', (s) => (s.b = 2), '{\n  "a": 1,\n  "b": 2,\n}'],
  ["keeps a comment in an empty table", "{\n  // none\n}", (s) => (s.a = 1), '{\n  // none\n  "a": 1\n}'],
  ["takes no string for a comment", '{ "u": "http://x/*", "a": 1 }', (s) => delete s.a, '{ "u": "http://x/*" }'],
  [
    "gives lines to a table that a commented key moves into",
    '{\n  // A\n  "a": 1, // a\n  "t": { "x": 5 }\n}',
    (s) => move(s, "a", s.t),
    '{\n  "t": {\n    "x": 5,\n    // A\n    "a": 1 // a\n  }\n}',
  ],
])("jsonc %s", (_, before, change, after) => {
  expect(editJsonc(before, (stored) => void change(stored))).toBe(after);
});
