import { defineVersion, evolve, json, jsonc, versioned } from "try-migrate";
import { diagnose } from "try-migrate/edit";
import * as v from "valibot";
import { describe, expect, test, vi } from "vitest";
import { parse, stringify } from "yaml";
import { next, only, same } from "../../support/helpers.js";

const linesOf = (severity) => (head, input, options) =>
  diagnose(head, input, options).map((found) => {
    expect(found.severity).toBe(severity);
    return `${found.line}:${found.column} ${found.message}`;
  });
const [errors, warnings] = [linesOf("error"), linesOf("warning")];

const V1 = only(v.object({ n: v.number(), host: v.string(), debug: v.optional(v.boolean()) }));
const V2 = evolve(V1, { version: 2, marker: "v", rename: { host: "address" }, remove: ["debug"] });

test("a current document gives nothing", () => {
  expect(diagnose(V2, 'v = 2\nn = 1\naddress = "a"\n')).toEqual([]);
});

describe("errors", () => {
  test("are the closest version's, in the order of the text", () => {
    expect(diagnose(V2, 'v = 2\nn = "1"\naddress = "a"\nx = 1\n')).toEqual([
      { severity: "error", message: expect.stringMatching(/^n: Invalid type/), path: ["n"], line: 2, column: 5 },
      { severity: "error", message: "x: unknown key", path: ["x"], line: 4, column: 1 },
    ]);
  });

  test("of every other kind are one line each", () => {
    const failing = next(V1, V1.schema, () => JSON.parse("no"), { marker: "v" });
    const twin = next(V1, V1.schema, (old) => ({ ...old, n: 0 }));
    const old = '\nn = 1\nhost = "a"\n';
    expect([
      errors(V2, "n = 1\nhost = = 2"),
      errors(V2, Uint8Array.of(0x23, 0x0a, 0x23, 0xe9)),
      errors(V2, "\nv = 3"),
      errors(V2, old, { limits: { maxBytes: 4 } }),
      errors(V2, "\n[tool]\n", { table: ["tool", "app"] }),
      errors(failing, old),
      errors(twin, old, { onAmbiguous: "error" }),
      errors(V2, undefined),
    ]).toEqual(
      [
        /^2:8 Not valid TOML at line 2, column 8: .*$/,
        /^2:2 Not valid UTF-8.*$/,
        /^2:5 .*written by version 3.*$/,
        /^1:1 .*maxBytes.*$/,
        /^2:1 There is no table \[tool.app]\.$/,
        /^1:1 .*version 1 to .*2.*$/,
        /^1:1 The document fits version 1 and version 2.*$/,
        /expected a string/,
      ].map((pattern) => [expect.stringMatching(pattern)]),
    );
  });

  test("a wrong call throws", () => {
    expect(() => diagnose(V2, "", { tabel: "a" })).toThrow('Did you mean "table"?');
    expect(() => diagnose(V2.schema, "")).toThrow(TypeError);
  });
});

describe("of declared steps, warnings say", () => {
  test("what each key became, in the order of the text", () => {
    expect(diagnose(V2, 'debug = true\nn = 1\n\n  host = "a"\n')).toEqual([
      { severity: "warning", message: "`debug` is no longer used", path: ["debug"], line: 1, column: 1 },
      { severity: "warning", message: "`host` is now `address`", path: ["host"], line: 4, column: 3 },
    ]);
  });

  test("where a key ends after several steps, and nothing of one that came back", () => {
    const V3 = evolve(V2, { version: 3, rename: { address: "url", n: "count" } });
    const V4 = evolve(V3, { version: 4, rename: { count: "n" } });
    expect(warnings(V4, 'n = 1\nhost = "a"')).toEqual(["2:1 `host` is now `url`"]);
  });

  test("both halves of a swap, and a moved table only once", () => {
    const Old = only(v.object({ a: v.object({ x: v.number() }), b: v.number() }));
    const head = evolve(Old, { version: 2, marker: "v", rename: { a: "b", b: "a" } });
    expect(warnings(head, "b = 1\n[a]\nx = 1")).toEqual(["1:1 `b` is now `a`", "2:2 `a` is now `b`"]);
  });

  test("the version, if no key changes", () => {
    const V3 = evolve(V2, { version: 3, add: { on: { schema: v.boolean(), value: true } } });
    const message = "the document is of version 2, and the newest is 3";
    expect(warnings(V3, 'n = 1\nv = 2\naddress = "a"')).toEqual([`2:5 ${message}`]);
  });

  test("nothing of a marker, not even one that names an unmarked version", () => {
    expect(warnings(V2, 'v = 1\nn = 1\nhost = "a"')).toEqual(["3:1 `host` is now `address`"]);
  });

  test("paths from the table, and places in the whole text", () => {
    expect(diagnose(V2, 'host = 1\n[tool.app]\nn = 1\nhost = "a"', { table: ["tool", "app"] })).toMatchObject([
      { path: ["host"], line: 4, column: 1 },
    ]);
  });

  test("what a stated version has changed", () => {
    const Pair = only(v.object({ a: v.number(), b: v.number() }));
    const head = evolve(Pair, { version: 2, rename: { a: "b", b: "a" } });
    expect([undefined, 1].map((version) => diagnose(head, "a = 1\nb = 2", { version }).length)).toEqual([0, 2]);
  });

  test("a key as text, whatever it holds", () => {
    const head = evolve(only(v.object({ "a.b\u001b": v.number() })), { version: 2, rename: { "a.b\u001b": "c" } });
    expect(warnings(head, '"a.b\\u001b" = 1')).toEqual(['1:1 `"a.b\\u001b"` is now `c`']);
  });

  test("places by the old format, and none in a format of the user's own", () => {
    const Json = evolve(only(V1.schema, { format: jsonc }), { version: 2, rename: { host: "address" } });
    expect(
      warnings(next(Json, Json.schema, same, { format: json, marker: "v" }), '// a\n{ "n": 1, "host": "a" }'),
    ).toEqual(["2:11 `host` is now `address`"]);
    const Yaml = only(V1.schema, { format: { name: "yaml", parse, stringify } });
    expect(diagnose(evolve(Yaml, { version: 2, rename: { host: "address" } }), "n: 1\nhost: a")).toMatchObject([
      { path: ["host"], line: undefined, column: undefined },
    ]);
  });
});

describe("at any depth", () => {
  const Task = v.object({ cmd: v.string(), old: v.optional(v.boolean()) });
  const Old = only(
    v.object({
      port: v.string(),
      size: v.string(),
      net: v.object({ proxy: v.string(), retries: v.number() }),
      jobs: v.array(Task),
      tasks: v.record(v.string(), Task),
    }),
  );
  const task = { rename: { cmd: "run" }, remove: ["old"] };
  const toNumber = { schema: v.number(), value: Number };
  const head = evolve(Old, {
    version: 2,
    rename: { jobs: "steps", size: "bytes" },
    move: [{ from: ["net", "proxy"], to: ["http", "proxy"] }],
    remove: ["net"],
    convert: { port: toNumber, size: toNumber },
    in: { jobs: task, tasks: task },
  });

  test("paths are whole, before and after", () => {
    const text = `port = "80"\nsize = "1"\nnet = { proxy = "p", retries = 1 }
[[jobs]]\ncmd = "a"\n[[jobs]]\ncmd = "b"\nold = true\n[tasks."a b"]\ncmd = "c"`;
    expect(warnings(head, text)).toEqual([
      "1:1 `port` takes another value in version 2",
      "2:1 `size` is now `bytes`, and takes another value",
      "3:1 `net` is no longer used",
      "3:9 `net.proxy` is now `http.proxy`",
      "4:3 `jobs` is now `steps`",
      "5:1 `jobs.0.cmd` is now `steps.0.run`",
      "7:1 `jobs.1.cmd` is now `steps.1.run`",
      "8:1 `jobs.1.old` is no longer used",
      '10:1 `tasks."a b".cmd` is now `tasks."a b".run`',
    ]);
  });
});

describe("in an open table that mixes old and new keys", () => {
  const [text, number] = [v.optional(v.string()), v.optional(v.number())];
  const Old = only(v.looseObject({ colour: text, centre: number }));
  const head = evolve(Old, { version: 2, rename: { colour: "color", centre: "center" } });

  test("only the old ones get a warning", () => {
    expect(warnings(head, 'other = 1\ncenter = 1\ncolour = "red"')).toEqual(["3:1 `colour` is now `color`"]);
  });

  test("a wrong value is named and placed as the file has it", () => {
    expect(errors(head, 'colour = "red"\ncenter = "1"')).toEqual([expect.stringMatching(/^2:10 center: Invalid type/)]);
  });

  test("an old key beside its new one is not said to become that", () => {
    expect(warnings(head, 'colour = "red"\ncolor = "blue"\ncentre = 1')).toEqual(["3:1 `centre` is now `center`"]);
  });
});

describe("of a step written by hand, warnings say only what is plain to see:", () => {
  const stepped = (step, text) =>
    warnings(next(only(v.looseObject({})), v.looseObject({}), step, { marker: "v" }), text);

  test("a key that is gone, and where its value is", () => {
    expect(
      stepped(({ host, port }) => ({ server: { address: host }, url: `:${port}` }), 'host = "a"\nport = 80'),
    ).toEqual([
      "1:1 `host` is gone in version 2; its value is now at `server.address`",
      "2:1 `port` is gone in version 2",
    ]);
  });

  test("a value that changes, but not the value itself", () => {
    expect(stepped((old) => ({ ...old, token: "x" }), 'token = "secret"\nkept = 1')).toEqual([
      "1:1 `token` takes another value in version 2",
    ]);
  });

  test.each([
    ["two old keys have", ({ a, b }) => ({ c: b, d: a }), 'a = "x"\nb = "x"'],
    ["a key that stays has too", ({ a }) => ({ a, c: a }), 'a = "x"\nb = "x"'],
    ["two new keys have", ({ a }) => ({ c: a, d: a }), 'a = "x"'],
    ["any step might make up", () => ({ c: true, d: 2, e: [] }), "a = true\nb = 2\nf = []"],
  ])("no new place for a value that %s", (_, step, text) => {
    for (const warning of stepped(step, text)) expect(warning).toMatch(/^\d:1 `\w` is gone in version 2$/);
  });

  test("a common value under the same name, and the keys that leave a table", () => {
    expect(stepped(({ net }) => ({ on: net.on }), "[net]\non = true\nretries = 3")).toEqual([
      "1:2 `net` is gone in version 2",
      "2:1 `net.on` is gone in version 2; its value is now at `on`",
    ]);
  });

  test("each item by itself, but a list of another length as a whole", () => {
    const text = '[[jobs]]\ncmd = "x"\n[[jobs]]\ncmd = "x"';
    expect(stepped(({ jobs }) => ({ jobs: jobs.map(({ cmd }) => ({ run: cmd })) }), text)).toEqual([
      "2:1 `jobs.0.cmd` is gone in version 2; its value is now at `jobs.0.run`",
      "4:1 `jobs.1.cmd` is gone in version 2; its value is now at `jobs.1.run`",
    ]);
    expect(stepped(({ jobs }) => ({ jobs: jobs.slice(1) }), text)).toEqual([
      "1:3 `jobs` takes another value in version 2",
    ]);
  });

  test("the same if the step changes its argument", () => {
    const inPlace = (old) => {
      old.t.b = old.t.a;
      delete old.t.a;
      return old;
    };
    expect(stepped(inPlace, 't.a = "x"')).toEqual(["1:3 `t.a` is gone in version 2; its value is now at `t.b`"]);
  });

  test("a declared move only if it holds to the end, and no key is called unused", () => {
    const head = next(V2, v.object({ n: v.number(), url: v.string() }), ({ n, address }) => ({ n, url: address }));
    expect(warnings(head, 'n = 1\nhost = "a"\ndebug = true')).toEqual([
      "2:1 `host` is gone in version 3; its value is now at `url`",
      "3:1 `debug` is gone in version 3",
    ]);
  });

  test("only the version, if the step awaits: it does not run", () => {
    const migrateAsync = vi.fn();
    const head = defineVersion({ version: 2, marker: "v", from: V1, schema: v.object({}), migrateAsync });
    expect(warnings(head, 'n = 1\nhost = "a"')).toEqual(["1:1 the document is of version 1, and the newest is 2"]);
    expect(migrateAsync).not.toHaveBeenCalled();
  });
});

describe("nested chains", () => {
  const Outer = only(v.object({ plugins: v.array(versioned(V2)) }));
  const text = '[[plugins]]\nv = 2\nn = 1\naddress = "a"\n[[plugins]]\nn = 1\nhost = "b"\n';

  test("have their own warnings, in a document that is otherwise current", () => {
    expect(warnings(Outer, text)).toEqual(["7:1 `plugins.1.host` is now `plugins.1.address`"]);
  });

  test("follow the moves of the chain around them, and go with a removal", () => {
    expect(warnings(evolve(Outer, { version: 2, rename: { plugins: "tools" } }), text)).toEqual([
      "1:3 `plugins` is now `tools`",
      "7:1 `plugins.1.host` is now `tools.1.address`",
    ]);
    expect(warnings(evolve(Outer, { version: 2, remove: ["plugins"] }), text)).toEqual([
      "1:3 `plugins` is no longer used",
    ]);
  });

  test("are followed to any depth", () => {
    const head = only(v.object({ app: versioned(Outer) }));
    expect(warnings(head, text.replaceAll("[[", "[[app."))).toEqual([
      "7:1 `app.plugins.1.host` is now `app.plugins.1.address`",
    ]);
  });

  test("are not passed over behind a transform", () => {
    const head = only(v.object({ packed: v.pipe(v.string(), v.transform(JSON.parse), versioned(V2)) }));
    expect(warnings(head, `\npacked = '{ "n": 1, "host": "a" }'`)).toEqual([
      "2:1 `packed` holds data of an older version",
    ]);
  });
});
