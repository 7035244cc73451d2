import fs from "node:fs";
import { join } from "node:path";
import { beforeEach, describe, expect, test } from "vitest";
import { NOTES } from "../../lib/buildpack/own-keys.js";
import { scratchProject, writeFiles } from "../support/helpers.js";
import { outputOf, root, run } from "../support/processes.js";
import { callIn } from "./call-in.js";

const BIN = join(root, "dist/cli/index.js");
const CHAIN = `
  import { defineVersion, evolve } from "try-migrate";
  import * as v from "valibot";
  export const V1 = defineVersion({ version: 1, schema: v.object({ name: v.string() }) });
  export const V2 = evolve(V1, { version: 2, marker: "v", rename: { name: "title" } });
`;
const [OLD, NEW] = ['name = "a"\n', 'v = 2\ntitle = "a"\n'];

let cwd;
const read = (path) => fs.readFileSync(join(cwd, path), "utf8");
const cli = (line, input) => callIn(cwd, line, input);
const spawned = (line) => run(process.execPath, [BIN, ...line.split(" ")], { cwd });

const put = (files) => writeFiles(cwd, files);

beforeEach(() => {
  cwd = scratchProject({
    "c.mjs": CHAIN,
    "open.mjs": `${CHAIN}
      export const Any = defineVersion({ version: 1, schema: v.unknown() });
      export const Twin = defineVersion({ version: 2, from: V1, schema: V1.schema, migrate: () => ({ name: "other" }) });`,
    "old.toml": OLD,
  });
});

describe("load", () => {
  test.each([
    ["old.toml", "", NEW],
    ["-", OLD, NEW],
    ["", `\ufeff${OLD}`, NEW],
    ["--to 1", NEW, OLD],
    ["--json old.toml", "", '{\n  "v": 2,\n  "title": "a"\n}\n'],
    ["--table a --table b", `[a.b]\n${OLD}`, NEW],
  ])("%s", async (args, input, stdout) => {
    expect(await cli(`load --chain c.mjs ${args}`, input)).toMatchObject({ status: 0, stdout, stderr: "" });
  });

  test("--json keeps digits and refuses what has no form", async () => {
    expect(
      (await cli("load --chain open.mjs#Any --json", "a = [9007199254740993, 2024-01-15, {}]")).stdout.replace(
        /\s/g,
        "",
      ),
    ).toBe('{"a":[9007199254740993,"2024-01-15",{}]}');
    expect(await cli("load --chain open.mjs#Any --json", "a = nan")).toMatchObject({ status: 1, stdout: "" });
  });

  test.each([
    ["", 'nmae = "a"', 'did you mean "name"'],
    ["missing.toml", "", "missing.toml: There is no such file"],
    ["--to 7", OLD, "no such version"],
  ])("a refusal goes to stderr %#", async (args, input, message) => {
    expect(await cli(`load --chain c.mjs ${args}`, input)).toMatchObject({
      status: 1,
      stdout: "",
      stderr: expect.stringContaining(message),
    });
  });

  test("a process reads its standard input, and gives the exit status", () => {
    const load = (input) => run(process.execPath, [BIN, "load", "--chain", "c.mjs"], { cwd, input });
    expect([load(OLD).stdout, load("=").status]).toEqual([NEW, 1]);
  });

  test("a closed pipe ends it quietly", () => {
    put({ "big.toml": `name = "${"a".repeat(2e6)}"` });
    const line = 'set -o pipefail; "$0" "$1" load --chain c.mjs big.toml | head -c 1';
    expect(run("bash", ["-c", line, process.execPath, BIN], { cwd })).toMatchObject({
      status: 0,
      stdout: "v",
      stderr: "",
    });
  });
});

describe("migrate", () => {
  beforeEach(() =>
    put({ "d/a.toml": "=", "d/b.toml": NEW, "d/in/C.TOML": OLD, "d/notes.txt": OLD, "d/.git/x.toml": OLD }),
  );

  test("goes through folders and past bad files, and counts", async () => {
    fs.symlinkSync("../old.toml", join(cwd, "d/link.toml"));
    const { status, stdout, stderr } = await cli("migrate --chain c.mjs d d/b.toml missing");
    expect([status, stdout]).toEqual([1, "d/in/C.TOML\n"]);
    expect(stderr).toContain("error: d/a.toml: Not valid TOML at line 1");
    expect(stderr).toContain(
      "1 migrated, 1 current, 2 failed\n  version 1: 1 migrated\n  version 2: 1 current\n  failed: missing\n  failed: d/a.toml\n",
    );
    expect(["d/in/C.TOML", "d/in/C.TOML.v1.bak", "d/notes.txt", "d/.git/x.toml", "old.toml"].map(read)).toEqual([
      NEW,
      OLD,
      OLD,
      OLD,
      OLD,
    ]);
  });

  test("--check writes nothing, and --no-backup keeps nothing", async () => {
    expect(await cli("migrate --chain c.mjs --check d/in")).toMatchObject({ status: 1, stdout: "d/in/C.TOML\n" });
    expect(read("d/in/C.TOML")).toBe(OLD);
    expect((await cli("migrate --chain c.mjs --no-backup d/in")).status).toBe(0);
    expect(fs.readdirSync(join(cwd, "d/in"))).toEqual(["C.TOML"]);
    expect(await cli("migrate --chain c.mjs --check d/in")).toMatchObject({ status: 0, stdout: "" });
  });

  test.each([
    ["a.toml", OLD],
    ["a.toml", `\ufeff# é\r\n${OLD.trim()}`],
    ["my notes é.toml", OLD],
  ])("--diff writes nothing, and patch makes of it what migrate would: %j %j", async (name, text) => {
    put({ [`x/${name}`]: text, "x/current.toml": NEW, [`y/${name}`]: text });
    const { status, stdout } = await cli("migrate --chain c.mjs --diff ./x");
    expect([status, read(`x/${name}`), fs.readdirSync(join(cwd, "x")).length]).toEqual([1, text, 2]);
    outputOf("git", ["apply", "-p0", "-"], { cwd, input: stdout });
    await cli("migrate --chain c.mjs y");
    expect(read(`x/${name}`)).toBe(read(`y/${name}`));
    expect(await cli("migrate --chain c.mjs --diff x")).toMatchObject({ status: 0, stdout: "" });
  });

  test("--diff copes with UTF-16 and binary formats", async () => {
    put({
      "wide.toml": Buffer.from(`\ufeff${OLD}`, "utf16le"),
      "a.bin": Buffer.from([0x81, 0xa1, 0x61, 1]),
      "more.mjs": `${CHAIN}
        import { decode, encode } from "@msgpack/msgpack";
        const format = { name: "msgpack", binary: true, parse: decode, stringify: encode };
        export const Packed = evolve(defineVersion({ version: 1, format, schema: v.object({ a: v.number() }) }), { version: 2, rename: { a: "b" } });`,
    });
    expect((await cli("migrate --chain c.mjs --diff wide.toml")).stdout).toContain('\n+title = "a"\n');
    expect((await cli("migrate --chain more.mjs#Packed --diff a.bin")).stdout).toBe("Binary file a.bin would change\n");
  });

  test("a glob that repeats the folder given is a wrong call, unless that holds a folder of its name", async () => {
    for (const args of ["d --exclude d/in", "./d/ --exclude ./d/in"]) {
      const advice = expect.stringContaining('Write "in"');
      expect(await cli(`migrate --chain c.mjs ${args}`)).toMatchObject({ status: 2, stdout: "", stderr: advice });
    }
    put({ "d/d/in/a.toml": OLD });
    expect((await cli("migrate --chain c.mjs d --exclude d/in")).stdout).toBe("d/in/C.TOML\n");
  });

  test("a jsonc chain takes .json and .jsonc files", async () => {
    put({
      "j.mjs": CHAIN.replace("evolve }", "evolve, jsonc }").replace("version: 1,", "version: 1, format: jsonc,"),
      "d/a.json": '{ "name": "a" } // mine',
      "d/b.jsonc": '{ "name": "a", }',
    });
    expect(await cli("migrate --chain j.mjs d")).toMatchObject({ status: 0, stdout: "d/a.json\nd/b.jsonc\n" });
  });

  test("--table skips the files of a folder that lack it", async () => {
    put({ "d/in/layer.toml": `[metadata]\n${OLD}` });
    expect(await cli("migrate --chain c.mjs --table metadata d/in")).toMatchObject({
      status: 0,
      stderr: expect.stringContaining("skipped: 1"),
    });
    expect(read("d/in/layer.toml")).toBe(`[metadata]\n${NEW}`);
    expect((await cli("migrate --chain c.mjs --table metadata old.toml")).status).toBe(1);
  });

  test.runIf(run("script", ["-V"]).status === 0)("a terminal gets progress, and colour unless NO_COLOR", () => {
    const onTerminal = (NO_COLOR) =>
      run("script", ["-qc", `"${process.execPath}" "${BIN}" migrate --chain c.mjs --check d`, "/dev/null"], {
        cwd,
        env: { ...process.env, TERM: "xterm", NO_COLOR },
      }).stdout;
    expect(onTerminal("")).toContain("1 of 3 files");
    expect(onTerminal("")).toContain("\x1b[31merror");
    expect(onTerminal("1")).not.toContain("\x1b[31m");
  });
});

test("explain shows each version, the steps and any ambiguity", async () => {
  expect(await cli("explain --chain c.mjs old.toml")).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(
      /^Version 2: does not fit\n {2}v: missing version marker.*Version 1: fits\n\nIt is read as version 1. Steps: 1 -> 2\n\nold.toml:1:1: `name` is now `title`\n {2}name = "a"\n {2}\^\n$/s,
    ),
  });
  expect(await cli("explain --chain c.mjs", "v = 5")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("written by version 5"),
  });
  expect((await cli("explain --chain open.mjs#Twin old.toml")).stdout).toContain(
    "Warning: The document fits version 1 and version 2",
  );
});

test("a refusal shows file, line and column, with the line and a caret", async () => {
  put({ "d/a.toml": "v = 2\ntitle = 1\n", "d/b.toml": "\nv = 3", "d/c.toml": "a = = 1", "d/package.toml": "=" });
  const { stderr } = await cli("migrate --chain c.mjs --exclude package.* d");
  expect(stderr).toMatch(/Closest is version 2:\nd\/a.toml:2:9: title: Invalid type.*\n {2}title = 1\n {10}\^\nerror/);
  expect(stderr).toContain("reads up to 2.\nd/b.toml:2:5\n  v = 3\n      ^\n");
  expect(stderr).toContain("\nd/c.toml:1:5\n  a = = 1\n      ^\n0 migrated, 0 current, 3 failed");
  expect((await cli("load --chain c.mjs --table t", "[t]\nname = 1")).stderr).toContain(
    "\nstandard input:2:8: name: Invalid",
  );
});

test("leftover keys get the ways out, once, and only if they are the whole fault", async () => {
  const hints = ({ stderr }) => stderr.split("\n").filter((line) => line.startsWith("hint"));
  const hint = expect.stringMatching(/version 1 .*Declare them.*v\.looseObject.*strict: false/);
  put({ "d/a.toml": `${OLD}junk = 1`, "d/b.toml": `${OLD}other = 1\nmore = 2` });
  for (const line of ["explain d/a.toml", "migrate d", "migrate --check d"])
    expect(hints(await cli(`${line} --chain c.mjs`))).toEqual([hint]);
  for (const text of ["name = 1\njunk = 1", `${NEW}junk = 1`])
    expect(hints(await cli("explain --chain c.mjs", text))).toEqual([]);
});

test("a layer's metadata is read without the keys that are not the schema's", async () => {
  const layer = `[metadata]\n${OLD}exec-env = ["test"]\n${NOTES} = { env = "x" }\n`;
  expect(await cli("explain --chain c.mjs --table metadata", layer)).toMatchObject({ status: 0, stderr: "" });
  expect((await cli("load --chain c.mjs --table metadata", layer)).stdout).toBe(NEW);
  expect((await cli("load --chain open.mjs#Any --table metadata", layer)).stdout).toContain("exec-env");
  expect((await cli("load --chain c.mjs --table other", layer.replace("metadata", "other"))).status).toBe(1);
});

test("migrate keeps a layer's own keys", async () => {
  const own = `exec-env = ["test"]\n[metadata.${NOTES}.env]\n"env/A.override" = "x"\n`;
  put({ "layer.toml": `[metadata]\n${OLD}${own}` });
  const migrate = (flag = "") => cli(`migrate --chain c.mjs --table metadata layer.toml ${flag}`);
  expect((await migrate("--diff")).stdout).toContain('+title = "a"');
  expect([(await migrate()).status, read("layer.toml")]).toEqual([0, `[metadata]\n${NEW}${own}`]);
  expect(await migrate("--check")).toMatchObject({ status: 0, stdout: "" });
});

test("the hint does not call unknown keys the only fault if they may hide another", async () => {
  const leftovers = Array.from({ length: 300 }, (_, index) => `k${index} = 1\n`).join("");
  expect((await cli("explain --chain c.mjs", `name = 1\n${leftovers}`)).stderr).not.toContain("only unknown keys");
});

test("every command that loads awaits a step", async () => {
  put({
    "async.mjs": `${CHAIN}
      export default defineVersion({ version: 2, marker: "v", from: V1, schema: V2.schema, migrateAsync: async (old) => ({ title: await old.name }) });`,
  });
  expect((await cli("load --chain async.mjs old.toml")).stdout).toBe(NEW);
  expect(await cli("explain --chain async.mjs old.toml")).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/1 -> 2\n\nold.toml:1:1: `name` .* now at `title`/),
  });
  expect((await cli("migrate --chain async.mjs --diff old.toml")).stdout).toContain('+title = "a"');
  expect([(await cli("migrate --chain async.mjs old.toml")).status, read("old.toml")]).toEqual([0, NEW]);
});

test("check prints the report", async () => {
  expect(await cli("check --chain c.mjs")).toMatchObject({
    status: 0,
    stdout: "Pairs of versions: 1 distinct, 0 allowed, 0 to fix.\n",
  });
  expect(await cli("check --chain open.mjs#Twin")).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("Versions 1 and 2: ambiguous"),
  });
  expect((await cli("check --chain open.mjs#Twin --allow 1,2")).status).toBe(0);
  expect(JSON.parse((await cli("check --chain open.mjs#Twin --json")).stdout)).toMatchObject({
    ok: false,
    pairs: [{ verdict: "ambiguous" }],
  });
});

test("--help and --version", async () => {
  expect(await cli("load --help")).toMatchObject({ status: 0, stdout: expect.stringContaining("Examples:") });
  expect(spawned("--version").stdout).toBe(`${JSON.parse(fs.readFileSync(join(root, "package.json"))).version}\n`);
});

test.each([
  ["", "Give a command"],
  ["laod", "Did you mean load?"],
  ["load", "needs --chain"],
  ["load --chain", "argument missing"],
  ["load --chian c.mjs", "Did you mean --chain?"],
  ["load --chain c.mjs a b", "one file"],
  ["load --chain c.mjs --check", "takes no --check"],
  ["load --chain c.mjs --to x", "version number"],
  ["migrate --chain c.mjs", "a file or a folder"],
  ["check --chain none.mjs", "no chain module"],
  ["check --chain c.mjs#V3", "V1, V2"],
  ["check --chain open.mjs", "several chains"],
])("%j is a wrong call", async (line, advice) => {
  const { status, stdout, stderr } = await cli(line);
  expect([status, stdout, stderr]).toEqual([2, "", expect.stringContaining(advice)]);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test("a chain module may be TypeScript, and one that throws is at fault", () => {
  put({
    "base.ts": `${CHAIN} enum Unused { A }`,
    "c.ts": 'export { V2 as default } from "./base.js";',
    "bad.mjs": `${CHAIN} evolve(V2, { version: 1 });`,
  });
  expect(spawned("load --chain c.ts old.toml")).toMatchObject({ status: 0, stdout: NEW });
  expect(spawned("check --chain bad.mjs")).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^error: Cannot load bad.mjs: Version 1: .*\n$/),
  });
});
