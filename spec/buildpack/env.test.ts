import fs from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { scratchFolder, writeFiles } from "../support/helpers.js";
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
