import { execFileSync } from "node:child_process";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { duration, heading, median, row } from "./measure.js";
import { upTo } from "./workload.js";

const IMPORT = `await import("valibot"); await import("smol-toml");
  const start = performance.now(); await import("try-migrate"); console.log(performance.now() - start);`;
const importTime = () =>
  Number(execFileSync(process.execPath, ["--input-type=module", "-e", IMPORT], { encoding: "utf8" }));

const [bundle] = buildSync({
  stdin: { contents: 'export { defineVersion, tryMigrate } from "try-migrate"', resolveDir: "." },
  external: ["valibot", "smol-toml"],
  bundle: true,
  minify: true,
  format: "esm",
  write: false,
}).outputFiles;

heading("Footprint beyond valibot and smol-toml", "what", "measured");
row("import time", duration(median(upTo(21).map(importTime))));
row(
  "`defineVersion` and `tryMigrate`, minified and gzipped",
  `${(gzipSync(bundle.contents, { level: 9 }).length / 1000).toFixed(1)} kB`,
);
