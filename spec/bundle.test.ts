import fs from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { expect, test } from "vitest";
import { outputOf, root, run, scriptArgs } from "./support/processes.js";

const read = (path) => fs.readFileSync(join(root, path), "utf8");
const textOf = (folder, ending) =>
  fs
    .readdirSync(join(root, folder), { recursive: true })
    .filter((name) => name.endsWith(ending))
    .map((name) => read(join(folder, name)))
    .join("\n");

const loaderFrom = (entry, { minify = true } = {}) =>
  buildSync({
    stdin: { contents: `export { defineVersion, tryMigrate } from "${entry}"`, resolveDir: root },
    absWorkingDir: root,
    external: ["valibot", "smol-toml"],
    bundle: true,
    minify,
    format: "esm",
    write: false,
    metafile: true,
  });

test("a program that only loads carries nothing that it would have to import", () => {
  const [{ inputs }] = Object.values(loaderFrom("./lib/index.ts").metafile.outputs);
  const carried = Object.keys(inputs).filter((path) => inputs[path].bytesInOutput);
  expect(carried).toContain("lib/core/load/match.ts");
  expect(carried.filter((path) => /^lib\/core\/(nested|evolve|write|formats\/json|load\/async)/.test(path))).toEqual(
    [],
  );
});

test("nor does it when bundled from the built package, where the core is one file", () => {
  // A bundler numbers the names that two modules share.
  const namesFrom = (entry) => {
    const [{ text }] = loaderFrom(entry, { minify: false }).outputFiles;
    return Array.from(text.matchAll(/^(?:(?:async )?function\*?|var) (\w+?)\$?\d*[ (;]/gm), ([, name]) => name);
  };
  const [built, needed] = [namesFrom("try-migrate"), namesFrom("./lib/index.ts")];
  expect(built).toContain("tryMigrate");
  expect(built.filter((name) => !needed.includes(name))).toEqual([]);
});

test("and its bundle does not grow unnoticed", () => {
  expect(gzipSync(loaderFrom("try-migrate").outputFiles[0].contents, { level: 9 }).length).toBeLessThan(23_500);
});

test("the build keeps the marks that let a user's bundler drop a constant", () => {
  const markedIn = (text) =>
    Array.from(text.matchAll(/^(?:export )?const (\w+).* = \/\* @__PURE__ \*\//gm), ([, name]) => name);
  const [written, built] = [markedIn(textOf("lib", ".ts")), textOf("dist", ".js")];
  expect(written.length).toBeGreaterThan(0);
  expect(written.filter((name) => !new RegExp(`${name}(\\$\\d+)? = /\\* @__PURE__ \\*/`).test(built))).toEqual([]);
});

test("the build keeps the name of its error", () => {
  const script = `
    const { error } = core.tryMigrate(core.defineVersion({ version: 1, schema: v.object({}) }), "=");
    console.log(error.constructor.name, error.name);`;
  expect(outputOf(process.execPath, scriptArgs(script))).toBe("MigrateError MigrateError\n");
});

test("an uncaught wrong call shows a readable line, and functions and files by name", () => {
  const { stderr } = run(process.execPath, scriptArgs("core.defineVersion({ version: 1 });"));
  const [, line] = stderr.split("\n");
  expect(line).toMatch(/^\s+.*new TypeError\(/);
  expect(line.length).toBeLessThan(200);
  expect(stderr).toMatch(/at (Module\.)?defineVersion \(.*dist\/shared\/core\.js:\d+:\d+\)/);
});

test("the editor's parsers are bundled, with their licences", () => {
  for (const name of ["jsonc-parser", "toml-eslint-parser"]) {
    expect(textOf("dist", ".js")).not.toContain(`from "${name}"`);
    expect(read("dist/THIRD-PARTY-LICENSES.txt")).toMatch(new RegExp(`^${name}\\n\\n.*MIT`, "m"));
  }
});
