import { execFileSync } from "node:child_process";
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

const [bundle] = buildSync({
  stdin: { contents: 'export { defineVersion, tryMigrate } from "try-migrate"', resolveDir: "." },
  external: ["valibot", "smol-toml"],
  bundle: true,
  minify: true,
  format: "esm",
  write: false,
}).outputFiles;

heading("Importing, after valibot and smol-toml", "entry point", "time", "ratio to importing those two");
for (const entry of ["try-migrate", "try-migrate/buildpack", "try-migrate/file", "try-migrate/db"]) {
  const runs = upTo(31).map(() => importTimes(entry));
  const ratio = median(runs.map(([theirs, ours]) => ours / theirs));
  row(`\`${entry}\``, duration(median(runs.map(([, ours]) => ours))), ratio.toFixed(2));
}

heading("Bundling, without valibot and smol-toml", "what", "size");
row(
  "`defineVersion` and `tryMigrate`, minified and gzipped",
  `${(gzipSync(bundle.contents, { level: 9 }).length / 1000).toFixed(1)} kB`,
);
