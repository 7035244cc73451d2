// Layers whose metadata is as wanted, but which must not be kept as they are.
import fs from "node:fs";
import { dirname, join } from "node:path";
import { evolve } from "try-migrate";
import { readLayerMetadata, readTarget, Target } from "try-migrate/buildpack";
import * as v from "valibot";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { only, refused, scratchFolder, writeFiles } from "../support/helpers.js";
import { run, scriptArgs } from "../support/processes.js";
import { builds, filesIn, LAUNCH_ONLY } from "./builds.js";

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
    ["the env file env/A", { install: (dir) => file("env/A", `/usr:${dir.replace(/.*\//, "$&/./")}/bin`)(dir) }],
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

  test.each([
    [(dir) => ({ all: { A: `${dir}/bin` } }), (dir) => ({ "env/A.override": `${dir}/bin` })],
    [undefined, () => ({})],
  ])("is kept if env rewrites or removes the files that do %#", async (env, files) => {
    const { build } = builds();
    await build({ name: "old", env: (dir) => ({ all: { A: dir, é: dir } }) });
    const { state, path } = await build({ renamedFrom: ["old"], env });
    expect([state, filesIn(path)]).toEqual(["kept", files(path)]);
  });

  test("is cleared if a recorded value names its old folder", async () => {
    const { build } = builds({
      chain: only(v.object({ tool: v.string(), homes: v.array(v.string()) })),
      ignore: ["homes"],
      record: (dir) => ({ homes: [`${dir}/jdk`] }),
      env: (_, { homes }) => ({ all: { JAVA_HOME: homes[0] } }),
    });
    await build({ name: "old" });
    const { reason, path } = await build({ renamedFrom: ["old"] });
    expect(reason).toBe("what was recorded as homes names its old folder (renamed from old)");
    expect(filesIn(path)).toEqual({ "env/JAVA_HOME.override": `${path}/jdk` });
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

describe("with a cache and an image of different builds", () => {
  const V1 = only(v.object({ tool: v.string(), at: v.optional(v.number()), npm: v.optional(v.string()) }), {
    marker: "v",
  });
  const chain = evolve(V1, { version: 2, add: { more: { schema: v.boolean(), value: true } } });
  const sbom = (dir) => fs.writeFileSync(`${dir}.sbom.cdx.json`, "{}");
  const common = {
    chain,
    metadata: { tool: "2", more: true, at: 1 },
    ignore: ["at", "npm"],
    record: () => ({ npm: "10" }),
  };

  /** The cache is from a build of `common` that was not for launch. */
  async function mixed(ofImage, { hasArchives = true, install = sbom } = {}) {
    const series = builds({ ...common, install });
    await series.call({ types: LAUNCH_ONLY, ...ofImage });
    const { image } = series.finish("image");
    await series.call();
    series.start({ image, cache: { ...series.finish().cache, hasArchives } });
    return series;
  }

  const OTHER = { metadata: { tool: "1", more: true } };
  describe.each([
    ["its SBOM may be that of another build", { launch: true }, true],
    ["the previous image has another build of it", LAUNCH_ONLY, false],
  ])("where %s", (fault, types, hasArchives) => {
    test.each([
      [OTHER, 'tool changed from "1" to "2"'],
      [{ record: () => ({ npm: "9" }) }, 'npm changed from "9" to "10"'],
      [{ chain: evolve(chain, { version: 3 }) }, "from a newer buildpack"],
    ])("the layer is cleared once %#", async (ofImage, detail) => {
      const { build } = await mixed(ofImage, { hasArchives });
      expect((await build({ types })).reason).toMatch(new RegExp(`${fault}.*${detail}`));
      expect((await build({ types })).state).toBe("kept");
    });

    test.each([[{}], [{ chain: V1, metadata: { tool: "2" } }], [{ metadata: { tool: "2", more: true, at: 5 } }]])(
      "builds that agree cost no rebuild %#",
      async (ofImage) => {
        const { build } = await mixed(ofImage, { hasArchives });
        expect((await build({ types })).state).toBe("kept");
      },
    );
  });

  test("a folder without an SBOM takes nothing from the image, and is kept", async () => {
    const { build } = await mixed(OTHER, { install() {} });
    expect((await build({ types: { launch: true } })).state).toBe("kept");
  });

  test("a renamed layer is judged under its old name", async () => {
    const { build } = await mixed(OTHER);
    expect((await build({ name: "new", renamedFrom: ["tool"] })).reason).toContain("its SBOM may be");
  });

  test("a reused layer has the env files of the image", async () => {
    const { build } = await mixed({ env: () => ({ all: { A: "1" } }) }, { hasArchives: false });
    expect((await build({ types: LAUNCH_ONLY })).reason).toContain("its env changed (env/A.override)");
  });

  test.each([
    ['data.tool = "1"', "kept"],
    ['metadata.tool = "1"', "kept"],
    ['metadata.tool = "0"', "cleared"],
    ["launch = true", "cleared"],
  ])("analyzed.toml with %s leaves the layer %s", async (line, state) => {
    const { call, layersDir } = builds({ types: LAUNCH_ONLY });
    const analyzed = `[[metadata.buildpacks]]\nkey = "example/tool"\n[metadata.buildpacks.layers.tool]\n${line}`;
    writeFiles(layersDir, { "../analyzed.toml": analyzed, "tool.toml": 'metadata.tool = "1"' });
    expect((await call()).state).toBe(state);
  });
});

describe("a restored SBOM", () => {
  const writing = (format) => ({ install: (dir) => fs.writeFileSync(`${dir}.sbom.${format}.json`, "{}") });
  function declare(text) {
    const buildpackDir = scratchFolder();
    writeFiles(buildpackDir, { "buildpack.toml": `[buildpack]\n${text}` });
    vi.stubEnv("CNB_BUILDPACK_DIR", buildpackDir);
  }

  test.each([[{ launch: true }], [LAUNCH_ONLY]])("that is no longer declared clears a layer of %j", async (types) => {
    const { build, filesInImage } = builds({ types });
    await build(writing("cdx"));
    declare('sbom-formats = ["application/spdx+json"]');
    expect((await build(writing("spdx"))).reason).toContain('"application/vnd.cyclonedx+json", which is not under');
    expect([(await build()).state, filesInImage()]).toEqual(["kept", { "tool.sbom.spdx.json": "{}" }]);
    declare("");
    expect([(await build()).state, filesInImage()]).toEqual(["cleared", {}]);
  });

  test.each(['sbom-formats = ["Application/SPDX+json ; version=2.3"]', "not TOML"])("is kept with %s", async (text) => {
    const { build } = builds(writing("spdx"));
    await build();
    declare(text);
    expect((await build()).state).toBe("kept");
  });

  test("of another layer fails no build, and clears that layer if it is taken up later", async () => {
    const { build, call, layersDir, warned, filesInImage } = builds({ types: LAUNCH_ONLY });
    for (const name of ["dropped", "later"]) await call({ name, ...writing("cdx") });
    await build();
    declare('sbom-formats = ["application/spdx+json"]');
    expect((await call()).state).toBe("kept");
    expect(warned).toEqual(["dropped", "later"].map((name) => expect.stringContaining(`"${name}.sbom.cdx.json"`)));
    expect((await build({ name: "later", ...writing("spdx") })).reason).toContain("not under sbom-formats");
    expect(filesInImage()).toEqual({ "later.sbom.spdx.json": "{}" });
    expect(fs.readdirSync(layersDir).sort()).toEqual(["later.sbom.spdx.json", "later.toml", "tool.toml"]);
  });

  test("is told from one that this build wrote, which is the lifecycle's to refuse", async () => {
    const { call, finish } = builds();
    declare("");
    await call({ name: "earlier", ...writing("cdx") });
    await call();
    expect(finish).toThrow("earlier.sbom.cdx.json");
  });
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
