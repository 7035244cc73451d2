// The simulator is only of use while it restores what the real lifecycle does.
import fs from "node:fs";
import { join } from "node:path";
import { toml } from "try-migrate";
import { restoreLayers } from "try-migrate/test";
import { describe, expect, test, vi } from "vitest";
import { scratchFolder, writeFiles } from "../support/helpers.js";
import { platformIn } from "../support/lifecycle.js";
import { filesIn } from "./builds.js";

test.each([
  ["[metadata]", "[metadata]\n"],
  ["", ""],
  [
    '[metadata]\na = 2030-06-01T10:00:00.50+02:00\nb = 2030-06-01T10:00:00\nc = 9007199254740993\n"d e" = "\\u007f"',
    '[metadata]\n  a = "2030-06-01T10:00:00.5+02:00"\n  b = "2030-06-01T10:00:00Z"\n  c = 9.007199254740992e+15\n  "d e" = "\\u007f"\n',
  ],
  [
    "[metadata]\nb = [999999, 1000000, 0.0001, 0.00001]\nB = 2030-06-01\na.z = []\nc = [{ n = 1 }]",
    '[metadata]\n  B = "2030-06-01T00:00:00Z"\n  b = [999999.0, 1e+06, 0.0001, 1e-05]\n' +
      "  [metadata.a]\n    z = []\n\n  [[metadata.c]]\n    n = 1.0\n",
  ],
])("%j comes back as the lifecycle spells it", (written, restored) => {
  const layersDir = scratchFolder();
  writeFiles(layersDir, { "tool.toml": `[types]\ncache = true\n${written}`, "tool/file": "" });
  restoreLayers(layersDir);
  expect(fs.readFileSync(join(layersDir, "tool.toml"), "utf8")).toBe(restored);
});

test.each([
  ["tool", "cache = true", undefined, ["tool", "tool.sbom.cdx.json", "tool.toml"]],
  ["tool", "cache = true", "archives", ["tool.toml"]],
  ["tool", "cache = true\nlaunch = true", "cache", ["tool.sbom.cdx.json"]],
  ["tool", "build = true\nlaunch = true", undefined, ["tool.sbom.cdx.json"]],
  ["tool", "launch = true", undefined, ["tool.sbom.cdx.json", "tool.toml"]],
  ["tool", "build = true", undefined, []],
  ["tool", "launch = true", "image", []],
  ["tool", "cache = true\nlaunch = true", "image", ["tool", "tool.sbom.cdx.json", "tool.toml"]],
  ["tool", "cache = true\nlaunch = true", "archives", ["tool.sbom.cdx.json", "tool.toml"]],
  ["tool3.1", "cache = true", undefined, ["tool3.1", "tool3.1.toml"]],
])("%s with %j and the loss of %s", (name, types, loss, restored) => {
  const layersDir = scratchFolder();
  writeFiles(layersDir, { [`${name}.toml`]: `[types]\n${types}`, [`${name}/file`]: "", [`${name}.sbom.cdx.json`]: "" });
  restoreLayers(layersDir, { lose: loss });
  expect(fs.readdirSync(layersDir).sort()).toEqual(restored);
});

/** A layers folder with a parent of its own, as the lifecycle makes it. */
function layersWith(files) {
  const layersDir = join(scratchFolder(), "example_tool");
  fs.mkdirSync(layersDir);
  writeFiles(layersDir, files);
  return layersDir;
}

test.each([
  [undefined, ["store.toml"]],
  ["cache", ["store.toml"]],
  ["image", []],
])("of what is no cached folder, the loss of %s leaves %j", (lose, restored) => {
  const files = ["store.toml", "launch.toml", "build.toml", "launch.sbom.cdx.json", "unclaimed/file", "unclaimed.toml"];
  const layersDir = layersWith(Object.fromEntries(files.map((file) => [file, ""])));
  writeFiles(layersDir, { "folderless.toml": "[types]\ncache = true" });
  restoreLayers(layersDir, { lose });
  expect(fs.readdirSync(layersDir)).toEqual(restored);
});

test.each([
  [{ "tool.toml": "cache = true" }, "tool.toml: cache belongs in the table [types]"],
  [{ "tool.toml": 'types.cache = "yes"' }, "types.cache must be true or false"],
  [{ "tool.toml": "[types" }, "tool.toml: Not valid TOML"],
  [{ "tool.toml": "types = { cache = true, launch = true }" }, "has no folder"],
  [{ "tool.toml": "types.launch = true" }, "cannot reuse"],
  [{ "store.toml": "metadata.a = inf" }, "store.toml: Infinity cannot be encoded"],
  [{ "tool.toml": "", "tool.sbom.other.json": "" }, "no such format"],
  [{ "tool.toml": "", "tool.sbom.cdx.json": "" }, '"application/vnd.cyclonedx+json" is not under sbom-formats'],
])("%j fails the build, and nothing changes", (files, message) => {
  const layersDir = layersWith({ "../buildpack.toml": 'buildpack.sbom-formats = ["application/spdx+json"]' });
  restoreLayers(layersDir);
  writeFiles(layersDir, files);
  expect(() => restoreLayers(layersDir, { buildpackDir: join(layersDir, "..") })).toThrow(message);
  expect(filesIn(layersDir)).toEqual(files);
});

test.each([
  [[undefined], "the path of a layers folder"],
  [["layers", { loose: "cache" }], 'Did you mean "lose"'],
  [["layers", { lose: "all" }], "lose must be"],
])("the call %j is refused", (call, message) => {
  expect(() => restoreLayers(...call)).toThrow(message);
});

test("a project is not taken for a layers folder", () => {
  const files = { "package.json": "{}", "src/index.js": "" };
  const folder = layersWith(files);
  expect(() => restoreLayers(folder)).toThrow("holds package.json, so it is no layers folder");
  expect(filesIn(folder)).toEqual(files);
});

test("analyzed.toml lists the layers of each buildpack, but is never left among other tests' folders", () => {
  const files = { "tool.toml": "types.launch = true\nmetadata.n = 1", "tool/file": "" };
  const first = layersWith(files);
  const second = join(first, "../example_other");
  writeFiles(second, files);
  for (const layersDir of [first, second]) restoreLayers(layersDir);
  const { buildpacks } = toml.parse(fs.readFileSync(join(first, "../analyzed.toml"), "utf8")).metadata;
  const layers = { tool: { launch: true, data: { n: 1 } } };
  expect(buildpacks).toMatchObject(["example_tool", "example_other"].map((key) => ({ key, layers })));

  const alone = layersWith(files);
  vi.stubEnv("TMPDIR", join(alone, ".."));
  restoreLayers(alone);
  vi.unstubAllEnvs();
  expect(fs.readdirSync(join(alone, ".."))).toEqual(["example_tool"]);
});

describe("a cache and an image of different builds", () => {
  const BOTH = "launch = true\ncache = true";
  test.each([
    ["launch = true", "cache = true", { "tool.toml": "cache", "tool/file": "cache", "tool.sbom.cdx.json": "image" }],
    [BOTH, "cache = true", { "tool.toml": "cache", "tool/file": "cache", "tool.sbom.cdx.json": "image" }],
    [BOTH, BOTH, { "tool.sbom.cdx.json": "image" }],
    ["launch = true", BOTH, { "tool.sbom.cdx.json": "image" }],
  ])("with %j in the image and %j in the cache", (inImage, inCache, restored) => {
    const { layersDir, finish, start } = platformIn(scratchFolder());
    function build(types, from) {
      const file = `[types]\n${types}\n[metadata]\nfrom = "${from}"`;
      writeFiles(layersDir, { "tool.toml": file, "tool/file": from, "tool.sbom.cdx.json": from });
      return finish();
    }
    start({ image: build(inImage, "image").image, cache: build(inCache, "cache").cache });
    const origins = Object.entries(filesIn(layersDir)).map(([path, text]) => [path, text.match(/image|cache/)[0]]);
    expect(Object.fromEntries(origins)).toEqual(restored);
  });
});
