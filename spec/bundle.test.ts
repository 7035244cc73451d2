import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { expect, test } from "vitest";
import { outputOf, root, scriptArgs } from "./support/processes.js";

const loaderFrom = (entry) =>
  buildSync({
    stdin: { contents: `export { defineVersion, tryMigrate } from "${entry}"`, resolveDir: root },
    absWorkingDir: root,
    external: ["valibot", "smol-toml"],
    bundle: true,
    minify: true,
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

test("and its bundle does not grow unnoticed", () => {
  expect(gzipSync(loaderFrom("try-migrate").outputFiles[0].contents, { level: 9 }).length).toBeLessThan(20_000);
});

test("the minified build keeps the name of its error", () => {
  const script = `
    const { error } = core.tryMigrate(core.defineVersion({ version: 1, schema: v.object({}) }), "=");
    console.log(error.constructor.name, error.name);`;
  expect(outputOf(process.execPath, scriptArgs(script))).toBe("MigrateError MigrateError\n");
});
