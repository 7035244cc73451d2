// The simulator is only of use while it restores what the real lifecycle does.
import fs from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratchFolder, writeFiles } from "../support/helpers.js";
import { platformIn, restore } from "../support/lifecycle.js";

test.each([
  ["[metadata]", "[metadata]\n"],
  ["", ""],
  [
    "[metadata]\nb = [999999, 1000000, 0.0001, 0.00001]\nB = 2030-06-01\na.z = []\nc = [{ n = 1 }]",
    '[metadata]\n  B = "2030-06-01T00:00:00Z"\n  b = [999999.0, 1e+06, 0.0001, 1e-05]\n' +
      "  [metadata.a]\n    z = []\n\n  [[metadata.c]]\n    n = 1.0\n",
  ],
])("%j comes back as the lifecycle spells it", (written, restored) => {
  const layersDir = scratchFolder();
  writeFiles(layersDir, { "tool.toml": `[types]\ncache = true\n${written}` });
  restore(layersDir);
  expect(fs.readFileSync(join(layersDir, "tool.toml"), "utf8")).toBe(restored);
});

test.each([
  ["tool", "cache = true", undefined, ["tool", "tool.sbom.cdx.json", "tool.toml"]],
  ["tool", "cache = true", "archives", ["tool.toml"]],
  ["tool", "cache = true\nlaunch = true", "cache", ["tool.sbom.cdx.json"]],
  ["tool", "build = true\nlaunch = true", undefined, ["tool.sbom.cdx.json"]],
  ["tool", "launch = true", undefined, ["tool.sbom.cdx.json", "tool.toml"]],
  ["tool", "build = true", undefined, []],
  ["tool3.1", "cache = true", undefined, ["tool3.1", "tool3.1.toml"]],
])("%s with %j and the loss of %s", (name, types, loss, restored) => {
  const layersDir = scratchFolder();
  writeFiles(layersDir, { [`${name}.toml`]: `[types]\n${types}`, [`${name}/file`]: "", [`${name}.sbom.cdx.json`]: "" });
  restore(layersDir, loss);
  expect(fs.readdirSync(layersDir).sort()).toEqual(restored);
});

test("a layer that the previous image lacks cannot be reused", () => {
  const { layersDir, finish } = platformIn(scratchFolder());
  writeFiles(layersDir, { "tool.toml": "[types]\nlaunch = true" });
  expect(finish).toThrow("cannot reuse");
});
