import { json, toml, tryMigrate, tryMigrateValue } from "try-migrate";
import * as v from "valibot";
import { describe, expect, test, vi } from "vitest";
import { issues, loaded, next, only, refused, same } from "../../support/helpers.js";

const Toml = only(v.unknown());
const Json = only(v.unknown(), { format: json });

describe.each([
  [Toml, '# note\nname = "Zoë 🎉"\ntext = """\na\nb"""\n'],
  [Json, '{\n"name": "Zoë 🎉",\n"text": "a\\nb"}\n'],
])("a file in $format.name", (head, text) => {
  const utf16 = () => Buffer.from(`\ufeff${text}`, "utf16le");
  test.each([
    ["UTF-8", Buffer.from(text)],
    ["UTF-8 with a mark", Buffer.from(`\ufeff${text}`)],
    ["a string with a mark", `\ufeff${text}`],
    ["CRLF", text.replaceAll("\n", "\r\n")],
    ["UTF-16LE", utf16()],
    ["UTF-16BE", utf16().swap16()],
  ])("loads from %s", (_, input) => {
    expect(loaded(tryMigrate(head, input))).toStrictEqual({ name: "Zoë 🎉", text: "a\nb" });
  });

  test.each([1, 2, 300])("of %i zero bytes, alone or around the text, is called damaged", (length) => {
    const [zeros, block] = [Buffer.alloc(length), "\0".repeat(512)];
    for (const input of [zeros, block + text, text + zeros]) {
      expect(refused(tryMigrate(head, input), "parse").message).toContain("(a zero byte: the file is damaged)");
    }
  });

  test("in another encoding is refused by name", () => {
    const error = refused(tryMigrate(head, Buffer.from(text, "latin1")), "parse");
    expect(error).toMatchObject({ line: 2, message: expect.stringContaining("Not valid UTF-8") });
    expect(refused(tryMigrate(head, Buffer.from("a = 1", "utf16le")), "parse").message).toContain("UTF-16");
  });
});

describe("TOML", () => {
  test("an empty file is an empty table", () => {
    expect(loaded(tryMigrate(Toml, new Uint8Array()))).toEqual({});
  });

  test("a syntax error shows its place", () => {
    const error = refused(tryMigrate(Toml, "a = 1\nb = oops\n"), "parse");
    expect(error).toMatchObject({ line: 2, column: 5 });
    expect(error.message).toBe("Not valid TOML at line 2, column 5: invalid value\n  b = oops\n      ^");
  });

  test.each([
    ["a = 1\rb = 2", "bare CR"],
    ["a\u00a0= 1", "invisible character U+00A0"],
  ])("an error that cannot be seen is named %#", (text, hint) => {
    expect(refused(tryMigrate(Toml, text), "parse").message).toContain(hint);
  });

  test("large integers are exact", () => {
    expect(
      loaded(tryMigrate(Toml, "a = [9007199254740993, -9223372036854775808, 0x00007fffffffffffffff, 0x0_3]")),
    ).toEqual({
      a: [9007199254740993n, -(2n ** 63n), 2n ** 63n - 1n, 3],
    });
  });

  test.each([
    "2023-02-30",
    "2023-02-29T10:00:00Z",
    "1900-02-29 10:00:00",
    "2024-04-31",
    "0001-13-01",
    "0012-01-32",
    "0012-01-00",
    "2024-:3-04",
    "2024-03- 4",
    "9223372036854775808",
    "-9_223_372_036_854_775_809",
    "0x8000000000000000",
    `0b1${"0".repeat(64)}`,
    `1${"0".repeat(400)}`,
  ])("%s is refused as a value, and only as a value", (token) => {
    expect(refused(tryMigrate(Toml, `a = 1\nb = [\n[${token}]]`), "parse")).toMatchObject({ line: 3, column: 2 });
    expect(loaded(tryMigrate(Toml, `a = "${token}" # ${token}`))).toEqual({ a: token });
  });

  test("what only looks wrong loads", () => {
    const text =
      "2023-02-30 = 2024-02-29\n99999999999999999999 = [99999999999999999999.0, 1e-999, 0.99999999999999999999]";
    expect(Object.values(loaded(tryMigrate(Toml, text)))).toEqual([expect.any(Date), [1e20, 0, 1]]);
  });

  test("an offset needs its colon, even at the end of the text", () => {
    expect(refused(tryMigrate(Toml, "a = 2024-01-01T10:00:00+0100"), "parse").message).toContain("colon");
  });

  test("a long fraction of a second is cut in a value, and nowhere else", () => {
    const time = "10:00:00.0123456789";
    const { a, ...rest } = loaded(tryMigrate(Toml, `"${time}" = '${time}'\na = [${time}, {b = 2024-01-01 ${time}Z}]`));
    expect(JSON.stringify(a)).toBe('["10:00:00.012",{"b":"2024-01-01T10:00:00.012Z"}]');
    expect(rest).toEqual({ [time]: time });
  });

  test("a key is never taken for a value", () => {
    const text = "a = [{0001-13-01 = 1, 2023-02-30. b = 'x'}, # c\n2]\n[0001-13-01]\nb = ''\n[[ 2023-02-30 ]]";
    expect(Object.keys(loaded(tryMigrate(Toml, text)))).toEqual(["a", "0001-13-01", "2023-02-30"]);
  });

  test("a bigint where a number belongs is named as one", () => {
    expect(issues(tryMigrate(only(v.object({ a: v.number() })), "a = 9007199254740993"))[0]).toContain("bigint");
  });
});

describe("JSON", () => {
  test.each([
    ['{\n"id": 9007199254740993}', "too large to read exactly", 2, 7],
    ["[1e999]", "too large", 1, 2],
    ['{"a": {"b": 1},\n"\\u0061": 2}', 'the key "a" is repeated', 2, 1],
    ["[1,\n2,]", "a trailing comma, which only the jsonc format allows", 2, 3],
    ['{"a": 1,\n// note\n}', "a comment, which only the jsonc format allows", 2, 1],
    ["/* note */ 1", "a comment", 1, 1],
    ['{"a": 1,\n}', "a trailing comma", 2, 1],
    ["[,]", "Unexpected token", 1, 2],
    ["[oops, 1,] // note", "Unexpected token", 1, 2],
    ["", "end of JSON", 1, 1],
  ])("%j is refused", (text, reason, line, column) => {
    expect(refused(tryMigrate(Json, text), "parse")).toMatchObject({
      message: expect.stringContaining(reason),
      line,
      column,
    });
  });

  test("what only looks wrong loads", () => {
    const text = '{"a": {"a": "9007199254740993\\\\"}, "b": [{"a": 1e300}, {"a": 9007199254740992}], "\\"a\\":": 1}';
    expect(loaded(tryMigrate(Json, text))).toEqual(JSON.parse(text));
  });
});

describe("formats in a chain", () => {
  const A = v.object({ a: v.number() });

  test("each parses once", () => {
    const parse = vi.fn(toml.parse);
    const V1 = only(A, { format: { ...toml, parse } });
    expect(tryMigrate(next(next(V1, v.object({ b: v.number() })), v.object({ c: v.number() })), "d = 1").ok).toBe(
      false,
    );
    expect(parse).toHaveBeenCalledTimes(1);
  });

  test("may change, and the error is that of the format that read furthest", () => {
    const head = next(only(A), A, same, { format: json });
    expect(tryMigrate(head, "a = 1").version).toBe(1);
    expect(tryMigrate(head, '{"a": 1}').version).toBe(2);
    expect(refused(tryMigrate(head, "a = 1\nb ="), "parse").message).toContain("TOML");
    expect(refused(tryMigrate(head, '{"a": }'), "parse").message).toContain("JSON");
    expect(refused(tryMigrate(head, "b = 1"), "no-match").closest).toBe(1);
  });

  test("a format's own failure is a parse error", () => {
    const format = (parse, binary) => only(A, { format: { name: "mine", binary, parse, stringify: String } });
    const cause = new Error("bad");
    expect(
      refused(
        tryMigrate(
          format(() => {
            throw cause;
          }),
          "",
        ),
        "parse",
      ).cause,
    ).toBe(cause);
    expect(
      refused(
        tryMigrate(
          format(() => Promise.reject(cause)),
          "",
        ),
        "parse",
      ).message,
    ).toContain("promise");
    expect(refused(tryMigrate(format(same, true), "text"), "parse").message).toContain("Uint8Array");
  });

  test.each([undefined, null, 1, {}, new ArrayBuffer(1)])("%o is no document", (input) => {
    expect(refused(tryMigrate(Toml, input), "parse").message).toContain("a string or a Uint8Array");
  });
});

describe("limits", () => {
  test("size counts bytes, not characters", () => {
    expect(tryMigrate(Toml, 'a = "éé"', { limits: { maxBytes: 10 } }).ok).toBe(true);
    refused(tryMigrate(Toml, 'a = "éé"', { limits: { maxBytes: 9 } }), "limit");
  });

  test.each([
    [Toml, (depth) => `${"a.".repeat(depth - 1)}a = 1`],
    [Toml, (depth) => `[${'"a".'.repeat(depth - 2)}a]`],
    [Toml, (depth) => `a = ${"[".repeat(depth - 1)}${"]".repeat(depth - 1)}`],
    [Json, (depth) => `${"[".repeat(depth)}${"]".repeat(depth)}`],
  ])("depth %#", (head, nest) => {
    expect(tryMigrate(head, nest(256)).ok).toBe(true);
    refused(tryMigrate(head, nest(257)), "limit");
    refused(tryMigrate(head, nest(50_000)), "limit");
    refused(tryMigrate(head, nest(50_000), { limits: { maxDepth: Infinity } }), "limit");
    expect(tryMigrate(head, nest(1100), { limits: { maxDepth: 1100 } }).ok).toBe(true);
  });

  test("depth is held against a flat schema too", () => {
    const Flat = only(v.object({ a: v.array(v.object({ b: v.number() })) }));
    refused(tryMigrate(Flat, "[[a]]\nb = 1", { limits: { maxDepth: 2 } }), "limit");
    refused(tryMigrate(Flat, `a = ${"[".repeat(300)}${"]".repeat(300)}`), "limit");
  });

  test("dots and brackets in strings and comments are not depth", () => {
    const noise = "a.[{".repeat(400);
    const text = `a = "\\"${noise}" # ${noise}\nb = '''${noise}''''\nc = [${"1.5,".repeat(400)}]\nd = """"${noise}"""`;
    expect(Object.keys(loaded(tryMigrate(Toml, text)))).toHaveLength(4);
    expect(loaded(tryMigrate(Json, `["\\"${noise}"]`))).toHaveLength(1);
  });

  test("a circular or endlessly shared value is refused", () => {
    const circular = {};
    circular.self = circular;
    refused(tryMigrateValue(Toml, circular), "limit");
    let shared = [];
    for (let level = 0; level < 100; level++) shared = [shared, shared];
    refused(tryMigrateValue(Toml, shared), "limit");
    refused(tryMigrateValue(Toml, new Array(2 ** 32 - 1)), "limit");
  });
});
