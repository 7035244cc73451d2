// Layers whose metadata is as wanted, but which must not be kept as they are.
import fs from "node:fs";
import { dirname, join } from "node:path";
import { readLayerMetadata, readTarget, Target } from "try-migrate/buildpack";
import * as v from "valibot";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { only, refused, scratchFolder, writeFiles } from "../support/helpers.js";
import { run, scriptArgs } from "../support/processes.js";
import { builds, LAUNCH_ONLY } from "./builds.js";

describe("a renamed layer", () => {
  const file = (path, content) => (dir) => writeFiles(dir, { [path]: content.replaceAll("DIR", dir) });
  const link = (path, target) => (dir) => {
    fs.mkdirSync(dirname(join(dir, path)), { recursive: true });
    fs.symlinkSync(target.replace("DIR", dir), join(dir, path));
  };
  async function renamed(options) {
    const { build } = builds();
    await build({ name: "ölд", ...options });
    return build({ renamedFrom: ["ölд"] });
  }

  test.each([
    ["the env file env/A", { install: file("env/A", "DIR") }],
    ["the env file env.build/A.append", { install: file("env.build/A.append", "-LDIR2 -LDIR/lib") }],
    ["the env file env.launch/web/A", { install: file("env.launch/web/A", "DIR:/usr") }],
    ["the env file env/A.override", { env: (dir) => ({ all: { A: dir } }) }],
    ["the env file env/A.override", { env: (dir) => ({ all: { A: `/usr:${dir.replace(/.*\//, "$&/./")}/bin` } }) }],
    ["the env file env/A", { install: (dir) => [file("real/A", "DIR")(dir), link("env", "real")(dir)] }],
    ["the link l", { install: (dir) => fs.symlinkSync(dir.replace(/.*\//, "$&other/../"), `${dir}/l`) }],
    ["the link a/b/é", { install: link("a/b/é", "DIR/payload") }],
    ["the link bin/tool", { install: link("bin/tool", "../../ölд/payload") }],
  ])("is cleared if %s names its old folder", async (culprit, options) => {
    const reason = `${culprit} names its old folder (renamed from ölд)`;
    expect(await renamed(options)).toMatchObject({ state: "cleared", reason });
  });

  test.each([
    [file("env/A", "DIRer/bin:DIR-2:DIR.1")],
    [file("notes.txt", "DIR")],
    [link("bin/tool", "../lib/tool")],
    [link("bin/tool", "DIRer/tool")],
    [link("loop", ".")],
  ])("is kept if none does %#", async (install) => {
    expect((await renamed({ install })).state).toBe("kept");
  });

  test("does not inherit an SBOM that was restored without its layer", async () => {
    const { build, call, layersDir } = builds();
    await build({ name: "old" });
    writeFiles(layersDir, { "tool.sbom.spdx.json": "" });
    await call({ renamedFrom: ["old"] });
    expect(fs.readdirSync(layersDir).sort()).toEqual(["tool", "tool.toml"]);
  });
});

test("a file without [metadata] vouches for nothing, but a bare table does", async () => {
  const chain = only(v.object({}));
  const { build, layersDir } = builds({ chain, metadata: {} });
  writeFiles(layersDir, { "tool.toml": "", "tool/payload": "" });
  refused(readLayerMetadata(chain, "tool", { layersDir }), "not-found");
  expect([(await build()).reason, (await build()).state]).toEqual(["it has no metadata", "kept"]);
});

test("clearing and renaming take only the layer's own SBOM files", async () => {
  const { call, layersDir } = builds();
  await call({ name: "tool.sbom" });
  for (const format of ["cdx", "spdx", "syft"]) writeFiles(layersDir, { [`tool.sbom.${format}.json`]: "" });
  await call();
  await call({ name: "new", renamedFrom: ["tool"] });
  expect(fs.readdirSync(layersDir).sort()).toEqual(["new", "new.toml", "tool.sbom", "tool.sbom.toml"]);
});

test.each([
  [{ cache: true }, "cleared"],
  [{ cache: true, launch: true }, "kept"],
])("a layer of %j that lost its archive and became launch-only is %s", async (types, state) => {
  const { build, call, finish, filesInImage } = builds({ install: (dir) => writeFiles(dir, { payload: "" }) });
  await call({ types });
  finish("archives");
  expect((await build({ types: LAUNCH_ONLY })).state).toBe(state);
  expect((await build({ types: LAUNCH_ONLY })).state).toBe("kept");
  expect(filesInImage()).toEqual({ "tool/payload": "" });
});

test("the target is read from the environment, and another one clears the layer", async () => {
  onTestFinished(vi.unstubAllEnvs);
  const set = (variables) => Object.entries(variables).map(([key, value]) => vi.stubEnv(`CNB_TARGET_${key}`, value));
  const { build } = builds({ chain: only(v.object({ target: Target })) });
  set({ OS: "linux", ARCH: undefined, ARCH_VARIANT: "", DISTRO_NAME: undefined, DISTRO_VERSION: undefined });
  expect(readTarget).toThrow("CNB_TARGET_ARCH is not set");
  set({ ARCH: "amd64" });
  expect(readTarget()).toStrictEqual({ os: "linux", arch: "amd64" });
  await build({ metadata: { target: readTarget() } });
  set({ ARCH: "arm64", ARCH_VARIANT: "v8", DISTRO_NAME: "ubuntu", DISTRO_VERSION: "24.04" });
  const target = readTarget();
  expect(target).toEqual({
    os: "linux",
    arch: "arm64",
    arch_variant: "v8",
    distro_name: "ubuntu",
    distro_version: "24.04",
  });
  expect((await build({ metadata: { target } })).reason).toContain('target.arch changed from "amd64" to "arm64"');
});

test("an SBOM of a layer with a dot in its name is warned of once, whenever it is written", () => {
  const script = `const chain = core.defineVersion({ version: 1, schema: v.object({}) });
    const sbom = (dir) => fs.writeFileSync(dir + ".sbom.cdx.json", "");
    const build = (name, install) => buildpack.cachedLayer({ name, layersDir: path, chain, metadata: {}, install });
    for (const name of ["python3.12", "python3.12", "plain"]) await build(name, sbom);
    await build("no.sbom", () => {});
    sbom((await build("node.tools", () => {})).path);`;
  const { stderr } = run(process.execPath, scriptArgs(script, scratchFolder()));
  expect(stderr.match(/(?<=Warning: .* the layer )"[^"]*"/g)).toEqual(['"python3.12"', '"node.tools"']);
});
