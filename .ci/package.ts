// Uses the package as a new user gets it: packed or from git, installed in an empty folder.
import assert from "node:assert/strict";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { runInNewContext } from "node:vm";
import { buildSync } from "esbuild";
import { blocksOf } from "../spec/support/examples.js";
import { outputOf, root, run } from "../spec/support/processes.js";

const manifest = JSON.parse(fs.readFileSync(join(root, "package.json"), "utf8"));
const oldestValibot = `valibot@${manifest.peerDependencies.valibot.slice(1)}`;
const [example, printed] = blocksOf(fs.readFileSync(join(root, "README.md"), "utf8")).filter(
  ({ language }) => language !== "sh",
);
const home = fs.mkdtempSync(join(tmpdir(), "try-migrate-package-"));
process.on("exit", () => fs.rmSync(home, { recursive: true, force: true }));

function step(title, action) {
  action();
  console.log(`ok: ${title}`);
}

function tryAsUser(name, ...packages) {
  const cwd = join(home, name);
  const files = {
    "package.json": "{}",
    "example.mjs": example.text,
    "chain.mjs": `${example.text.split("console.log")[0]}export default V2;`,
    "chain.mts": 'enum Unstrippable { A }\nexport { default } from "./chain.mjs";',
  };
  fs.mkdirSync(cwd);
  for (const [path, text] of Object.entries(files)) fs.writeFileSync(join(cwd, path), text);
  outputOf("npm", ["install", ...packages], { cwd });
  const load = (chain) =>
    run(join(cwd, "node_modules/.bin/try-migrate"), ["load", "--chain", chain], { cwd, input: 'name = "Ada"' });
  assert.equal(
    outputOf(process.execPath, ["example.mjs"], { cwd, env: { ...process.env, FORCE_COLOR: "0" } }),
    printed.text,
  );
  assert.equal(load("chain.mjs").stdout, 'full_name = "Ada"\n');
  return { cwd, load };
}

outputOf("npm", ["pack", "--pack-destination", home]);
const packed = join(home, `${manifest.name}-${manifest.version}.tgz`);
let user;

step("the README's example and the command run from the packed file", () => {
  user = tryAsUser("packed", packed, "valibot");
});

step("a TypeScript chain asks for jiti, and loads with it", () => {
  assert.match(user.load("chain.mts").stderr, /npm install --save-dev jiti/);
  outputOf("npm", ["install", "--save-dev", "jiti"], { cwd: user.cwd });
  assert.equal(user.load("chain.mts").stdout, 'full_name = "Ada"\n');
});

step("require() works for every entry point", () => {
  const entries = Object.keys(manifest.exports).map((entry) => entry.replace(".", manifest.name));
  const script = `for (const entry of ${JSON.stringify(entries)}) assert.ok(Object.keys(require(entry)).length)`;
  outputOf(process.execPath, ["-e", script], { cwd: user.cwd });
});

step("the core, check and envelope bundle for a browser, and run without Node's globals", () => {
  const contents = `import V2 from "./chain.mjs"; import { checkChain } from "try-migrate/check"; import { decode, encode } from "try-migrate/envelope";
    report(checkChain(V2).ok && decode(V2, encode(V2, { full_name: "Ada" }, { id: 1 }), { id: 1 }).value.full_name);`;
  const [bundle] = buildSync({
    stdin: { contents, resolveDir: user.cwd },
    bundle: true,
    platform: "browser",
    write: false,
  }).outputFiles;
  const reported = [];
  runInNewContext(bundle.text, { TextEncoder, TextDecoder, report: (value) => reported.push(value) });
  assert.deepEqual(reported, ["Ada"]);
});

step("publint and arethetypeswrong are clean", () => {
  outputOf("npx", ["publint", "run", packed, "--strict"]);
  outputOf("npx", ["attw", packed, "--profile", "esm-only"]);
});

step("it installs from a git URL", () =>
  tryAsUser("git", `git+${pathToFileURL(root).href.replace(/\/$/, "")}`, "valibot"),
);

step(`the tests pass with ${oldestValibot}`, () => {
  const cwd = join(home, "oldest");
  fs.cpSync(root, cwd, {
    recursive: true,
    verbatimSymlinks: true,
    filter: (path) => !/[/\\]\.(git|scratch)$/.test(path),
  });
  outputOf("npm", ["install", "--no-save", oldestValibot], { cwd });
  assert.equal(
    `valibot@${JSON.parse(fs.readFileSync(join(cwd, "node_modules/valibot/package.json"))).version}`,
    oldestValibot,
  );
  for (const script of ["test", "test:slow"]) outputOf("npm", ["run", script], { cwd });
});
