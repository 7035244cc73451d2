// Bundles the entry points, because the time that Node takes to import grows with the number of files. The code stays
// as written, with its names and doc comments, so that a stack trace can be read without source maps.
import { execFileSync } from "node:child_process";
import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, relative, sep } from "node:path";
import { build } from "rolldown";

const { exports, bin, dependencies, peerDependencies } = JSON.parse(readFileSync("package.json", "utf8"));
const targets = [...Object.values(exports).flatMap((entry) => entry.default ?? []), ...Object.values(bin)];
const entries = targets.map((target) => /dist\/(.*)\.js$/.exec(target)[1]);

/** A chunk is named for the module that ends it: lib/file/io.ts gives "file-io". */
function nameOf(module) {
  return relative("lib", module).slice(0, -".ts".length).replaceAll(sep, "-");
}

// The core is one file, however little of it an entry point uses. The editor's parsers are kept apart from our code.
const groups = [
  { name: "core", test: (module) => /^(base|core)-/.test(nameOf(module)) },
  { name: "parsers", test: (module) => relative(".", module).startsWith("node_modules") },
];

function chunkFileNames({ name, moduleIds }) {
  return `shared/${groups.some((group) => group.name === name) ? name : nameOf(moduleIds.at(-1))}.js`;
}

rmSync("dist", { recursive: true, force: true });
const { output } = await build({
  input: Object.fromEntries(entries.map((entry) => [entry, `lib/${entry}.ts`])),
  // The editor's parsers are not among these, so they are bundled: see docs/architecture.md.
  external: [/^node:/, ...Object.keys({ ...dependencies, ...peerDependencies })],
  platform: "neutral",
  resolve: { mainFields: ["module", "main"] },
  transform: { target: "es2022" },
  optimization: { inlineConst: false },
  output: {
    dir: "dist",
    chunkFileNames,
    codeSplitting: { groups },
    minifyInternalExports: false,
    // Only so that an escape such as \ufeff is not printed as the invisible character itself.
    minify: { compress: false, mangle: false, codegen: { removeWhitespace: false, asciiOnly: true } },
  },
});
for (const command of Object.values(bin)) chmodSync(command, 0o755);

const modules = output.flatMap(({ moduleIds }) => moduleIds);
const packages = new Set(modules.flatMap((module) => /.*node_modules[/\\][^/\\]+/.exec(module) ?? []));
const notices = [...packages].sort().map((folder) => {
  const licence = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
  return `${basename(folder)}\n\n${readFileSync(`${folder}/${licence}`, "utf8")}`;
});
writeFileSync("dist/THIRD-PARTY-LICENSES.txt", notices.join(`\n${"-".repeat(80)}\n\n`));

execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "--emitDeclarationOnly"], { stdio: "inherit" });
