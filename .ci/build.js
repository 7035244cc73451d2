// Bundles each entry point, because Node imports a few chunks much faster than one file per module.
import { execFileSync } from "node:child_process";
import { readFileSync, rmSync } from "node:fs";
import { resolve } from "node:path";
import { build } from "esbuild";

const { exports, bin = {} } = JSON.parse(readFileSync("package.json", "utf8"));
const outputs = [...Object.values(exports).flatMap((entry) => entry.default ?? []), ...Object.values(bin)];

// When every entry point reaches all of the core, the core becomes a single chunk.
const oneCoreChunk = {
  name: "one-core-chunk",
  setup({ onLoad, onResolve }) {
    onResolve({ filter: /^core$/ }, () => ({ path: resolve("lib/index.ts") }));
    onLoad({ filter: /lib[/\\]\w+[/\\]index\.ts$/ }, ({ path }) => ({
      contents: `${readFileSync(path, "utf8")}import "core";`,
      loader: "ts",
    }));
  },
};

rmSync("dist", { recursive: true, force: true });
await build({
  entryPoints: outputs.map((output) => output.replace("dist/", "lib/").replace(/\.js$/, ".ts")),
  outbase: "lib",
  outdir: "dist",
  chunkNames: "shared/[hash]",
  bundle: true,
  splitting: true,
  packages: "external",
  format: "esm",
  platform: "neutral",
  target: "es2022",
  sourcemap: true,
  plugins: [oneCoreChunk],
  logOverride: { "ignored-bare-import": "silent" },
});
execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "--emitDeclarationOnly"], { stdio: "inherit" });
