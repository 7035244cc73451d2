import fs from "node:fs";
import { join } from "node:path";
import { json, jsonc, tryMigrate, versioned } from "try-migrate";
import { diagnose, rewrite } from "try-migrate/edit";
import { loadFile, loadFileSync, migrateFileSync, updateFileSync } from "try-migrate/file";
import * as v from "valibot";
import { afterEach, describe, expect, test, vi } from "vitest";
import { parse, stringify } from "yaml";
import { next, only, refused, scratchFolder, thrown } from "../../support/helpers.js";

const Server = v.object({ host: v.string(), port: v.number() });
const Config = v.object({
  name: v.optional(v.string()),
  main: v.optional(Server),
  servers: v.optional(v.array(Server)),
  named: v.optional(v.record(v.string(), Server)),
  ports: v.optional(v.array(v.number())),
});

/** Checks that the errors stand just where the text has a `→`, which is taken out. */
function expectPlaces(marked, { format, schema = Config, table, encode = (text) => text } = {}) {
  const expected = marked
    .split("\n")
    .flatMap((line, index) =>
      [...line.matchAll(/→/g)].map((mark, earlier) => `${index + 1}:${mark.index - earlier + 1}`),
    );
  const found = diagnose(only(schema, { format }), encode(marked.replaceAll("→", "")), { table });
  expect(found.map(({ line, column }) => `${line}:${column}`)).toEqual(expected);
}

function fileWith(content) {
  const path = join(scratchFolder(), "app.toml");
  fs.writeFileSync(path, content);
  return path;
}

describe("an unknown key points at the key, a wrong value at the value, and a missing key at its table", () => {
  test.each([
    "# note\n→nmae = 1\nname = →1\n",
    '[main]\nhost = "a"\nport = 1\n\n[→extra]\na = 1\n',
    '\n→[main]\nhost = "a"\n',
    '\n→main.host = "a"\n',
    'main.host = "a"\nmain . port = →"1"\nmain.→"more" = 1\n',
    'main = →{ host = "a" }\n',
    '[[servers]]\nhost = "a"\nport = 1\n\n→[[servers]]\nhost = "b"\n\n[[servers]]\nhost = →2\nport = 1\n',
    'servers = [\n  { host = "a", port = 1 },\n  →{ host = "b" },\n  →3,\n]\n',
    'name = """\nport = 1\n"""\nports = [1, →"2", # 3\n  →true]\n',
    '[named.1]\nhost = "a"\nport = →"1"\n[named."a.b"]\nhost = →1\nport = 1\n',
    '[named.__proto__]\nhost = "a"\nport = →"1"\n',
    "→[name]\n",
  ])("in TOML: %j", (text) => expectPlaces(text));

  test.each([
    '// note\n{ →"nmae": 1, /* : */ "name": →1 }',
    '{\n  "servers": [\n    { "host": "a", "port": 1 },\n    →{ "host": "b" },\n  ],\n}',
    '{ "m\\u0061in": { "host": "a", "port": →null } }',
    "\n  →[]",
  ])("in JSONC: %j", (text) => expectPlaces(text, { format: jsonc }));

  test("a key that the document lacks points at its start", () => {
    expectPlaces('→# note\nhost = "a"\n', { schema: Server });
    expectPlaces('// note\n→{ "host": "a" }', { schema: Server, format: jsonc });
    expectPlaces("→→// nothing yet\n", { schema: Server, format: jsonc });
  });

  test("whatever message the author gave an unknown key", () => {
    expectPlaces("a = 1\n→b = 2\n", { schema: v.strictObject({ a: v.number() }, "not here") });
  });

  test("a key that a record refuses", () => {
    expectPlaces("A = 1\n→b = 2\n", { schema: v.record(v.picklist(["A"]), v.number()) });
  });

  test("within a table, a nested chain, or a string that a transform parses", () => {
    expectPlaces('port = "1"\n→[tool.app]\nport = →"1"\n', { schema: Server, table: ["tool", "app"] });
    expectPlaces("[in]\nhost = →1\nport = 1\n→x = 1\n", { schema: v.object({ in: versioned(only(Server)) }) });
    const Packed = v.pipe(v.string(), v.transform(JSON.parse), v.object({ a: v.number() }));
    expectPlaces(`packed = →'{ "a": "1" }'`, { schema: v.object({ packed: Packed }) });
  });
});

describe.each([
  ["TOML", undefined, '→x = 1\n# 注釈 🎉\nmain = {\thost = "名前🎉", port = →"1" }\n\t→y = 1\n'],
  ["JSON", json, '{ →"x": 1,\n\t"main": {\t"host": "名前🎉", "port": →"1" },\n\t→"y": 1 }\n'],
])("however the %s is saved", (_, format, text) => {
  test.each([
    ["UTF-8", (text) => Buffer.from(text)],
    ["a byte-order mark", (text) => Buffer.from(`\ufeff${text}`)],
    ["a string with one", (text) => `\ufeff${text}`],
    ["CRLF", (text) => text.replaceAll("\n", "\r\n")],
    ["UTF-16LE and CRLF", (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le")],
    ["UTF-16BE", (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16()],
  ])("%s", (_, encode) => expectPlaces(text, { format, encode }));
});

test("places are right after long strings and in long arrays, which the parser gets in pieces", () => {
  expectPlaces(`name = "${"x".repeat(12_000)}"\nports = [${"1,\n".repeat(4000)}→"2"]\n→x = 1\n`);
});

test("the file functions and rewrite give places, in the issues and in the message", async () => {
  const text = 'host = "a"\nport = "1"\n';
  const [head, path] = [only(Server), fileWith(text)];
  const errors = [
    refused(await loadFile(head, path), "no-match"),
    refused(loadFileSync(head, path, { version: 1 }), "no-match"),
    refused(migrateFileSync(head, path), "no-match"),
    refused(
      updateFileSync(head, path, () => {}),
      "no-match",
    ),
    refused(loadFileSync(head, fileWith(`\x07\0\0\0\x01\0\0\0${text}`), { id: 7 }), "no-match"),
    thrown(() => rewrite(head, text), "no-match"),
  ];
  for (const { attempts, message } of errors) {
    expect(attempts[0].issues).toEqual([{ path: ["port"], message: expect.any(String), line: 2, column: 8 }]);
    expect(message).toMatch(/\n {2}port: Invalid type.* \(line 2, column 8\)$/);
  }
  expect(refused(tryMigrate(head, text), "no-match").attempts[0].issues[0]).not.toHaveProperty("line");
});

test("each version's issues are placed by its own format", () => {
  const head = next(only(Server), Server, undefined, { format: json });
  const { attempts } = thrown(() => rewrite(head, "\nhost = 1\nport = 1"), "no-match");
  expect(attempts.map(({ issues }) => issues.map(({ line }) => line))).toEqual([[undefined], [2]]);
});

describe("the error has no place, and is otherwise the same", () => {
  afterEach(() => vi.restoreAllMocks());

  test("in a format of the user's own", () => {
    const head = only(Server, { format: { name: "yaml", parse, stringify } });
    const { attempts } = refused(loadFileSync(head, fileWith("host: a\n")), "no-match");
    expect(attempts[0].issues).toStrictEqual([{ path: ["port"], message: "missing key" }]);
  });

  test.runIf(process.getBuiltinModule)("if a syntax tree would not fit in memory", () => {
    vi.spyOn(process.getBuiltinModule("node:v8"), "getHeapStatistics").mockReturnValue({ heap_size_limit: 2 ** 22 });
    const { attempts } = refused(loadFileSync(only(Config), fileWith(`x = [${"1,".repeat(5000)}]`)), "no-match");
    expect(attempts[0].issues).toStrictEqual([{ path: ["x"], message: "unknown key" }]);
  });
});
