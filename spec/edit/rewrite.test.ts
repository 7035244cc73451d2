import { build } from "esbuild";
import { evolve, json, toml } from "try-migrate";
import { rewrite } from "try-migrate/edit";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { accept } from "../../lib/core/internal.js";
import { seal } from "../../lib/envelope/envelope.js";
import { withHeader } from "../../lib/envelope/header.js";
import { contentOf } from "../../lib/file/content.js";
import { next, only, thrown } from "../support/helpers.js";
import { root } from "../support/processes.js";
import { editJson, editToml } from "./support.js";

const V1 = only(v.object({ a: v.number() }));
const V2 = evolve(V1, { version: 2, rename: { a: "b" } });
const bytesOf = (text) => new TextEncoder().encode(text);

test("with nothing to migrate or change, the input itself comes back", () => {
  const bytes = bytesOf("b = 1.0");
  expect(rewrite(V2, bytes)).toBe(bytes);
  expect(rewrite(V2, bytes, { change: (stored) => ({ ...stored }) })).toBe(bytes);
});

test("change works on the stored form, so no transform applies twice", () => {
  const Timed = only(
    v.object({
      n: v.number(),
      wait: v.pipe(
        v.number(),
        v.transform((seconds) => seconds * 1000),
      ),
      tag: v.optional(v.string(), "x"),
    }),
  );
  expect(rewrite(Timed, "n = 1\nwait = 30\n", { change: (stored) => void stored.n++ })).toBe("n = 2\nwait = 30\n");
});

test("keys that a lax version ignores stay", () => {
  const Lax = only(V1.schema, { strict: false });
  expect(rewrite(Lax, "a = 1\nx = 1.0\n", { change: (stored) => void stored.a++ })).toBe("a = 2\nx = 1.0\n");
});

test("a step that changes its argument does not hide what it changed", () => {
  const Changing = next(only(v.any()), v.any(), (old) => Object.assign(old, { a: 2 }), { marker: "v" });
  expect(rewrite(Changing, "a = 1 # a\n")).toBe("v = 2\na = 2 # a\n");
});

test.each([
  ["a string with a mark", (text) => `\ufeff${text}`],
  ["UTF-8", bytesOf],
  ["UTF-8 with a mark", (text) => bytesOf(`\ufeff${text}`)],
  ["UTF-16LE", (text) => new Uint8Array(Buffer.from(`\ufeff${text}`, "utf16le"))],
  ["UTF-16BE", (text) => new Uint8Array(Buffer.from(`\ufeff${text}`, "utf16le").swap16())],
])("%s stays that", (_, encode) => {
  expect(rewrite(V2, encode("# é😀\r\na = 1\r\n"))).toEqual(encode("# é😀\r\nb = 1\r\n"));
});

test("mixed line ends stay, and a new line takes the commonest", () => {
  expect(editToml("a = 1\nb = 2\r\nc = 3\r\n", (s) => ({ ...s, d: 4 }))).toBe("a = 1\nb = 2\r\nc = 3\r\nd = 4\r\n");
});

describe("table", () => {
  test.each([
    "# top\n[tool.app]\n@ = 1\n\n[other]\na = 1.0\n",
    "[tool]\napp.@ = 1\na = 1 # a\n",
    "tool = { app = { @ = 1 }, a = 1 }\n",
  ])("changes only that table of %j", (text) => {
    expect(rewrite(V2, text.replace("@", "a"), { table: ["tool", "app"] })).toBe(text.replace("@", "b"));
  });

  test("must be there", () => {
    expect(thrown(() => rewrite(V2, "a = 1\n", { table: "app" }), "not-found").message).toBe(
      "There is no table [app].",
    );
  });

  test("is added to a file by a save, beside values that could not be written afresh", () => {
    const Json = only(V1.schema, { format: json });
    const newest = accept(Json, { a: 1 });
    const content = contentOf(newest, { table: ["x", "y"] }, bytesOf('{"z":-0,"big":1.2345678901234567e19}'), Json);
    expect(content).toEqual(bytesOf('{"z":-0,"big":1.2345678901234567e19,"x":{"y":{"a":1}}}'));
  });
});

test("an envelope's body is edited", () => {
  const envelope = (version, text) => withHeader({ id: 7, version, body: bytesOf(text) });
  const [newest, stored] = [accept(V2, { b: 1 }), V1];
  expect(contentOf(newest, { id: 7 }, envelope(1, "a = 1 # a\n"), stored)).toEqual(envelope(2, "b = 1 # a\n"));
  expect(contentOf(newest, { id: 7 }, undefined, stored)).toEqual(seal(newest, { id: 7 }));
});

test("a format of the user's own is written afresh, if anything changed", () => {
  const Own = only(V1.schema, { format: { name: "own", parse: toml.parse, stringify: toml.stringify } });
  expect(rewrite(Own, "a = 1 # a\n", { change: () => ({ a: 2 }) })).toBe("a = 2\n");
  expect(rewrite(Own, "a = 1 # a\n", { change: () => ({ a: 1 }) })).toBe("a = 1 # a\n");
});

describe("it refuses", () => {
  test("what does not load", () => {
    thrown(() => rewrite(V2, "a = "), "parse");
    thrown(() => rewrite(V2, "c = 1"), "no-match");
    thrown(() => rewrite(V2, "a = 1", { limits: { maxBytes: 2 } }), "limit");
    thrown(
      () =>
        rewrite(
          next(V1, V1.schema, ({ a }) => ({ a: a + 1 })),
          "a = 1",
          { onAmbiguous: "error" },
        ),
      "ambiguous",
    );
  });

  test("a change that does not fit the schema", () => {
    expect(thrown(() => rewrite(V2, "b = 1", { change: () => ({ b: "x" }) }), "invalid-value").issues[0].path).toEqual([
      "b",
    ]);
  });

  test.each([
    [editToml, "a = 1", new Map([[1, 2]])],
    [editToml, "a = 1", null],
    [editToml, "a = 'x'", "\ud800"],
    [editToml, "a = 0x1", 2n ** 64n],
    [editJson, '{"a":1}', Number.NaN],
    [editJson, '{"a":1}', new Date(0)],
    [editJson, '{"a":1}', 1n],
  ])("a value that would not read back (%#)", (edit, text, a) => {
    expect(thrown(() => edit(text, () => ({ a })), "invalid-value").issues[0].path).toEqual(["a"]);
  });

  test("a result beyond the limits", () => {
    const error = thrown(
      () => editToml("a = 1 # 0123456789", () => ({ a: 1000 }), { limits: { maxBytes: 20 } }),
      "invalid-value",
    );
    expect(error.message).toContain("limits.maxBytes");
  });

  test("a wrong call", () => {
    expect(() => rewrite(V2, "b = 1", { change: async () => {} })).toThrow(/must be synchronous/);
    expect(() => rewrite(V2, "b = 1", { chang: () => {} })).toThrow(/Did you mean "change"/);
  });
});

test("the error of a change passes through", () => {
  const error = new RangeError("no");
  const change = () => {
    throw error;
  };
  expect(() => rewrite(V2, "b = 1", { change })).toThrow(error);
});

describe("bundled", () => {
  const bundle = (entry, platform) =>
    build({
      entryPoints: [entry],
      absWorkingDir: root,
      bundle: true,
      write: false,
      metafile: true,
      format: "esm",
      platform,
    });

  test("it needs nothing of Node", async () => {
    const { metafile } = await bundle("lib/edit/index.ts", "browser");
    expect(Object.values(metafile.outputs).flatMap(({ imports }) => imports)).toEqual([]);
  });

  test.each(["lib/index.ts", "lib/buildpack/index.ts"])("%s has no syntax trees", async (entry) => {
    const { metafile } = await bundle(entry, "node");
    expect(Object.keys(metafile.inputs).filter((path) => /-parser\//.test(path))).toEqual([]);
  });
});

test("a change that returns a part of its argument does not replace the document with it", () => {
  const text = "a = 1\n[db]\nport = 1\n";
  for (const change of [(s) => (s.db = { port: 2 }), (s) => Object.assign(s.db, { port: 2 })]) {
    expect(() => editToml(text, change)).toThrow(/returned a part of its argument/);
  }
  expect(editToml(text, (s) => ({ ...s.db }))).toBe("port = 1\n");
});

test("dates stay as they are through structuredClone", () => {
  const dates = "day = 2020-01-01\nat = [07:00:00, 2020-01-01T01:02:03.123456]\n";
  expect(editToml(`${dates}n = 1\n`, (s) => ({ ...structuredClone(s), n: 2 }))).toBe(`${dates}n = 2\n`);
  expect(editToml("a = 2020-01-01\n", (s) => ({ ...s, b: new Date(+s.a) }))).toContain("b = 2020-01-01T00:00:00Z");
});
