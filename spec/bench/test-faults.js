// How many faulty steps testChain finds, and how many findings it has for sound ones. `--missed` lists the rest.
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { transformSync } from "esbuild";
import * as core from "try-migrate";
import { testChain } from "try-migrate/test";
import * as valibot from "valibot";
import { heading, row } from "./measure.js";
import { mutantsOf } from "./test-mutants.js";

const CHAINS = ["bundle-layer/chain", "lockfile/chain", "pyproject/chain", "tasks/chain"].concat(
  ["manifest", "notes", "service"].map((name) => `steps/${name}`),
);
const MODULES = { "try-migrate": core, valibot };
const read = (path) => fs.readFileSync(new URL(`../../fixtures/${path}`, import.meta.url), "utf8");
// Its first step takes only the stacks of a table outside it, which no schema names.
const EXAMPLES = { "bundle-layer/chain": [read("bundle-layer/v1.toml")] };

function headOf(code) {
  const module = { exports: {} };
  new Function("require", "module", code)((name) => MODULES[name], module);
  return module.exports.default;
}

const folder = fs.mkdtempSync(join(tmpdir(), "try-migrate-bench-"));
process.on("exit", () => fs.rmSync(folder, { recursive: true }));
delete process.env.CI;

const results = [];
let falseFindings = 0;
for (const [index, chain] of CHAINS.entries()) {
  const { code } = transformSync(read(`${chain}.ts`), { loader: "ts", format: "cjs" });
  const examples = EXAMPLES[chain];
  const sound = await testChain(headOf(code), { examples });
  falseFindings += sound.findings.length;
  if (!sound.ok) console.error(`${chain}: ${sound.text.split("\n", 4).join(" ")}`);
  // What the sound chain has too does not count as finding a fault.
  const allow = sound.findings.map(({ kind, version, older, path }) => ({ kind, version, older, path }));
  const options = { examples, allow, samples: join(folder, `${index}.json`) };
  await testChain(headOf(code), options);
  for (const { code: faulty, ...mutant } of mutantsOf(code)) {
    const { findings } = await testChain(headOf(faulty), options);
    const alone = findings.some(({ kind }) => kind !== "changed");
    results.push({ ...mutant, chain, alone, withSamples: findings.length > 0 });
  }
}

heading("Faulty steps that testChain finds", "mutation", "steps", "found", "found with samples of the sound chain");
for (const rule of [...new Set(results.map(({ rule }) => rule)), "all"]) {
  const all = results.filter((result) => rule === "all" || result.rule === rule);
  const share = (found) => `${found.length} (${Math.round((100 * found.length) / all.length)}%)`;
  row(rule, all.length, share(all.filter(({ alone }) => alone)), share(all.filter(({ withSamples }) => withSamples)));
}
console.log(`\nFindings on the ${CHAINS.length} sound chains: ${falseFindings}.`);

for (const { chain, rule, change, alone, withSamples } of process.argv.includes("--missed") ? results : [])
  if (!alone) console.log(`${withSamples ? "only with samples" : "missed"}: ${chain}, ${rule} in ${change}`);
