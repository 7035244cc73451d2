import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { duration, heading, median, row } from "./measure.js";
import { upTo } from "./workload.js";

/** In a fresh process: the time to import valibot and smol-toml, and then the entry point. */
function importTimes(entry) {
  const script = `const start = performance.now(); await import("valibot"); await import("smol-toml");
    const middle = performance.now(); await import("${entry}");
    console.log(JSON.stringify([middle - start, performance.now() - middle]));`;
  return JSON.parse(execFileSync(process.execPath, ["--input-type=module", "-e", script], { encoding: "utf8" }));
}

heading("Importing, after valibot and smol-toml", "entry point", "time", "ratio to importing those two");
for (const entry of ["try-migrate", "try-migrate/buildpack", "try-migrate/file", "try-migrate/db"]) {
  const runs = upTo(31).map(() => importTimes(entry));
  const ratio = median(runs.map(([theirs, ours]) => ours / theirs));
  row(`\`${entry}\``, duration(median(runs.map(([, ours]) => ours))), ratio.toFixed(2));
}

function bundled(contents, resolveDir, external) {
  const options = { external, bundle: true, minify: true, format: "esm", write: false };
  const [bundle] = buildSync({ stdin: { contents, resolveDir }, ...options }).outputFiles;
  return `${(gzipSync(bundle.contents, { level: 9 }).length / 1000).toFixed(1)} kB`;
}

fs.mkdirSync(".scratch/recipe", { recursive: true });
for (const [, name, text] of fs.readFileSync("docs/browser.md", "utf8").matchAll(/title="(.*?)"\n(.*?)```/gs))
  fs.writeFileSync(`.scratch/recipe/${name}`, text);

heading("Bundling with esbuild, minified and gzipped", "what", "size");
row(
  "`defineVersion` and `tryMigrate`, without valibot and smol-toml",
  bundled('export { defineVersion, tryMigrate } from "try-migrate"', ".", ["valibot", "smol-toml"]),
);
row("The localStorage recipe, with all that it needs", bundled('export * from "./settings.ts"', ".scratch/recipe", []));
