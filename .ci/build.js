// Bundles and minifies each entry point, because the time that Node takes to import grows with files and with bytes.
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { build } from "esbuild";

const { exports, bin, dependencies, peerDependencies } = JSON.parse(readFileSync("package.json", "utf8"));
const outputs = [...Object.values(exports).flatMap((entry) => entry.default ?? []), ...Object.values(bin)];

// When every entry point, and what the command imports late, reaches all of the core, the core becomes a single chunk.
const oneCoreChunk = {
  name: "one-core-chunk",
  setup({ onLoad, onResolve }) {
    onResolve({ filter: /^core$/ }, () => ({ path: resolve("lib/index.ts") }));
    onLoad({ filter: /lib[/\\](\w+[/\\]index|cli[/\\]diff)\.ts$/ }, ({ path }) => ({
      contents: `${readFileSync(path, "utf8")}import "core";`,
      loader: "ts",
    }));
  },
};

rmSync("dist", { recursive: true, force: true });
const { metafile } = await build({
  entryPoints: outputs.map((output) => output.replace("dist/", "lib/").replace(/\.js$/, ".ts")),
  outbase: "lib",
  outdir: "dist",
  chunkNames: "shared/[hash]",
  bundle: true,
  splitting: true,
  // The editor's two parsers are bundled: see docs/architecture.md.
  external: ["node:*", ...Object.keys({ ...dependencies, ...peerDependencies })],
  mainFields: ["module", "main"],
  metafile: true,
  format: "esm",
  platform: "neutral",
  target: "es2022",
  minify: true,
  // Node prints the line of an uncaught error.
  lineLimit: 120,
  sourcemap: true,
  plugins: [oneCoreChunk],
  logOverride: { "ignored-bare-import": "silent" },
});

const bundled = new Set(Object.keys(metafile.inputs).flatMap((path) => /.*node_modules\/[^/]+/.exec(path) ?? []));
const notices = [...bundled].sort().map((folder) => {
  const licence = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
  return `${folder.split("/").at(-1)}\n\n${readFileSync(`${folder}/${licence}`, "utf8")}`;
});
writeFileSync("dist/THIRD-PARTY-LICENSES.txt", notices.join(`\n${"-".repeat(80)}\n\n`));

execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "--emitDeclarationOnly"], { stdio: "inherit" });
