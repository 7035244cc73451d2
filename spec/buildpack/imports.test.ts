import { buildSync } from "esbuild";
import { expect, test } from "vitest";
import { root } from "../support/processes.js";

test("the entry point needs no package but the core's, and neither the editor nor the locks", () => {
  const { inputs } = buildSync({
    entryPoints: ["lib/buildpack/index.ts"],
    absWorkingDir: root,
    bundle: true,
    packages: "external",
    platform: "node",
    format: "esm",
    write: false,
    metafile: true,
  }).metafile;
  const imported = Object.values(inputs).flatMap(({ imports }) => imports.map(({ path }) => path));
  expect(
    [...new Set(imported.filter((path) => !/^(lib\/(?!edit\/|file\/lock\/)|node:|\.)/.test(path)))].sort(),
  ).toEqual(["smol-toml", "valibot"]);
});
