import fs from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { scratchFolder, writeFiles } from "../support/helpers.js";
import { runScript } from "../support/processes.js";
import { builds, filesIn, LAUNCH_ONLY } from "./builds.js";

const all = (variables) => ({ env: () => ({ all: variables }) });
const writing = (files) => ({ install: (dir) => writeFiles(dir, files) });

test("each scope has its folder, each change its suffix, and values are not touched", async () => {
  const env = async (dir) => ({
    all: { HOME_DIR: dir, EMPTY: "", SKIPPED: undefined, ["__proto__"]: "p" },
    build: { CFLAGS: { append: "-O2", prepend: "-g", delim: " " } },
    launch: { MODE: { default: " $é😀\n" } },
    process: { "web.1": { PORT: { override: "80" } } },
  });
  const { path, hasFolder } = await builds().call({ env });
  expect(hasFolder).toBe(true);
  expect(filesIn(path)).toEqual({
    "env/HOME_DIR.override": path,
    "env/EMPTY.override": "",
    "env/__proto__.override": "p",
    "env.build/CFLAGS.append": "-O2",
    "env.build/CFLAGS.prepend": "-g",
    "env.build/CFLAGS.delim": " ",
    "env.launch/MODE.default": " $é😀\n",
    "env.launch/web.1/PORT.override": "80",
  });
});

test("a kept layer follows the option, down to no trace of it", async () => {
  const { build, metadata } = builds();
  await build({ env: () => ({ all: { A: "secret", B: { append: "b", delim: ":" } }, process: { web: { C: "c" } } }) });
  expect(JSON.stringify(metadata())).not.toContain("secret");
  const { state, path } = await build(all({ A: "2", B: "b" }));
  expect([state, filesIn(path)]).toEqual(["kept", { "env/A.override": "2", "env/B.override": "b" }]);
  expect([(await build()).state, fs.readdirSync(path), metadata()]).toEqual(["kept", [], { tool: "1" }]);
});

test("a launch-only layer is reused until its env changes", async () => {
  const { build, filesInImage } = builds({ types: LAUNCH_ONLY, ...writing({ payload: "" }) });
  await build(all({ A: "1", B: "2" }));
  for (const _ of [1, 2])
    expect(await build(all({ B: "2", A: "1" }))).toMatchObject({ state: "kept", hasFolder: false });
  expect(filesInImage()).toEqual({ "tool/payload": "", "tool/env/A.override": "1", "tool/env/B.override": "2" });
  for (const options of [all({ A: "1", B: "3" }), all({ A: "1" }), {}, all({ B: "" })]) {
    const reason = expect.stringContaining("its env changed (env/");
    expect(await build(options)).toMatchObject({ state: "cleared", hasFolder: true, reason });
  }
  expect(filesInImage()).toEqual({ "tool/payload": "", "tool/env/B.override": "" });
});

describe("files that env did not write", () => {
  test("are left alone", async () => {
    const { build } = builds(writing({ "env/A.append": "install", "env/B": "install" }));
    const { path } = await build(all({ A: "1", C: "1" }));
    writeFiles(path, { "env/C.override": "author", "env/D.override": "author" });
    expect((await build()).state).toBe("kept");
    expect(filesIn(path)).toEqual({
      "env/A.append": "install",
      "env/B": "install",
      "env/C.override": "author",
      "env/D.override": "author",
    });
  });

  test.each([
    ["agrees with", "1", ["kept", "kept", "cleared"]],
    ["differs from", "0", ["cleared", "kept", "kept"]],
  ])("one from an earlier build that %s env does not outlast the variable", async (_, content, expected) => {
    const { build } = builds();
    const { path } = await build(writing({ "env/A.override": content }));
    const states = [(await build(all({ A: "1" }))).state, (await build(all({ A: "1" }))).state];
    expect(filesIn(path)).toEqual({ "env/A.override": "1" });
    states.push((await build()).state);
    expect([states, filesIn(path)]).toEqual([expected, {}]);
  });

  test("install and env may not disagree", async () => {
    const { call, layersDir } = builds(writing({ "env/A.override": "install" }));
    await expect(call(all({ A: "1" }))).rejects.toThrow("env cannot write env/A.override");
    expect(filesIn(layersDir)).toEqual({ "tool/env/A.override": "install" });
  });

  test("no link is followed", async () => {
    const outside = scratchFolder();
    writeFiles(outside, { "A.override": "1" });
    const { build, call } = builds();
    const link = (dir) => fs.symlinkSync(outside, join(dir, "env"));
    const { path } = await build(all({ A: "1" }));
    fs.rmSync(join(path, "env"), { recursive: true });
    link(path);
    await expect(call({ ...all({ B: "2" }), install: link })).rejects.toThrow("env cannot write");
    expect(filesIn(outside)).toEqual({ "A.override": "1" });
  });

  test("damaged notes clear the layer, and remove nothing else", async () => {
    const { call, layersDir } = builds();
    const file = '[metadata]\ntool = "1"\ntry-migrate-notes.env."env.launch/../other.toml" = ""';
    writeFiles(layersDir, { "tool.toml": file, "tool/payload": "" });
    expect(await call()).toMatchObject({ state: "cleared", reason: expect.stringContaining("notes is damaged") });
  });
});

describe("a layer that takes up env", () => {
  test.each(["env/MODE", "env/OTHER.override", "env.build/MODE.append", "env.launch/A", "env.launch/web/A"])(
    "is cleared once if it has %s",
    async (file) => {
      const { build } = builds();
      await build(writing({ [file]: "legacy" }));
      const taken = all({ MODE: { default: "new" } });
      const { reason, path } = await build(taken);
      expect(reason).toBe(`it takes up env, and ${file} was written without it`);
      expect([filesIn(path), (await build(taken)).state]).toEqual([{ "env/MODE.default": "new" }, "kept"]);
    },
  );

  test.each([
    [{ launch: true }, { A: "1" }],
    [{ launch: true }, {}],
    [LAUNCH_ONLY, {}],
  ])("of %j is cleared only once, though install goes on writing one beside %j", async (types, variables) => {
    const { build } = builds({ types, ...writing({ "env/B": "install" }) });
    await build();
    const states = [];
    for (const _ of [1, 2, 3]) states.push((await build(all(variables))).state);
    expect(states).toEqual(["cleared", "kept", "kept"]);
  });

  test("is kept if it has no env files", async () => {
    const { build } = builds(writing({ "environment/A": "", "bin/env": "" }));
    await build();
    expect((await build(all({ A: "1" }))).state).toBe("kept");
  });
});

describe("a variable that cannot do what it says", () => {
  const BOTH = { launch: true, build: true };
  test.each([
    [{ launch: true }, { build: { A: "1" } }, "set types.build."],
    [{ build: true }, { launch: { A: { prepend: "1", delim: ":" } } }, "set types.launch."],
    [{ build: true }, { process: { web: { A: "1" }, worker: { A: "2" } } }, "set types.launch."],
    [{}, { all: { A: "1" } }, "set types.build or types.launch."],
    [BOTH, { all: { A: { override: "1", append: "2" } } }, "put the whole value in override."],
    [BOTH, { launch: { A: { default: "1", append: "2" } } }, "give the default under all"],
  ])("in a layer of %j, %j gets one warning", async (types, env, fix) => {
    const { build, warned } = builds({ types, env: () => env });
    for (const _ of [1, 2]) await build();
    expect(warned).toEqual([expect.stringContaining(fix)]);
    expect(warned[0]).toMatch(/^The layer "tool" sets "A" /);
  });

  test.each([
    [{ launch: true }, { all: { A: "1" }, launch: { B: { default: "1", prepend: "2" } }, build: { C: undefined } }],
    [{ build: true }, { all: { A: { default: "1" } }, build: { A: { append: "2" }, AB: "3" } }],
  ])("in a layer of %j, %j gets none", async (types, env) => {
    const { build, warned } = builds({ types, env: () => env });
    await build();
    expect(warned).toEqual([]);
  });
});

test("a folder that install leaves read-only takes env files, and stays read-only", () => {
  const layersDir = scratchFolder();
  fs.chmodSync(layersDir, 0o777);
  const script = `await import("node:crypto");
    dropRoot();
    function install(dir) {
      fs.mkdirSync(dir + "/env.launch", 0o555);
      fs.chmodSync(dir, 0o555);
    }
    const chain = core.defineVersion({ version: 1, schema: v.object({}) });
    const build = (name, env) => buildpack.cachedLayer({ name, renamedFrom: ["old"], layersDir: path, chain, metadata: {}, install, env });
    await build("old", (dir) => ({ all: { A: "1" }, launch: { B: dir } }));
    console.log((await build("new", (dir) => ({ launch: { B: dir }, process: { web: { C: "3" } } }))).state);`;
  expect(runScript(script, layersDir)).toBe("kept\n");
  const path = join(layersDir, "new");
  expect(filesIn(path)).toEqual({ "env.launch/B.override": path, "env.launch/web/C.override": "3" });
  for (const folder of [path, join(path, "env.launch")]) {
    expect(fs.statSync(folder).mode & 0o777).toBe(0o555);
    fs.chmodSync(folder, 0o755);
  }
});

test.each([
  ...["", "a/b", "a.b", "a=b", "..", "a\\b", "a\0", "\ud800"].map((name) => [
    { all: { [name]: "" } },
    "variable's name",
  ]),
  [{ process: { web: { "a.b": "" } } }, 'env: process.web."a.b": a variable'],
  [{ build: { ["é".repeat(124)]: "" } }, "too long"],
  ...["", "..", "a/b"].map((type) => [{ process: { [type]: {} } }, "a process type"]),
  [{ launch: { A: "" }, process: { "A.override": { B: "" } } }, "the file of a launch variable"],
  [{ all: { PORT: 80 } }, "env: all.PORT: the value must be a string, not 80"],
  [{ all: { A: null } }, "not null"],
  [{ all: { A: "\0" } }, "NUL"],
  [{ all: { A: "\udc00" } }, "lone surrogate"],
  [{ all: { A: { apend: "" } } }, "all.A.apend: use override"],
  [{ all: ["A=1"] }, "must be an object"],
  [{ lanch: {} }, 'Did you mean "launch"'],
  [undefined, "env must return an object"],
])("%j is refused before anything is touched", async (env, message) => {
  const { build, call, layersDir } = builds(writing({ payload: "" }));
  await build({ name: "old" });
  const before = filesIn(layersDir);
  const refusal = call({ env: () => env, metadata: { tool: "2" }, renamedFrom: ["old"] });
  await expect(refusal).rejects.toMatchObject({ name: "TypeError", message: expect.stringContaining(message) });
  expect(filesIn(layersDir)).toEqual(before);
});
