import { readFileSync } from "node:fs";
import { join } from "node:path";
import { scratchProject } from "../../support/helpers.js";
import { longChains } from "../../support/long-chain.js";
import { outputOf, root } from "../../support/processes.js";

/** Compiles three chains of 100 versions, and gives their declarations, which are printed as hovers are. */
export function compileLongChains(compiler: "typescript" | "typescript5"): string {
  const compilerOptions = { strict: true, module: "nodenext", types: [], declaration: true, emitDeclarationOnly: true };
  const cwd = scratchProject({
    "package.json": '{ "type": "module" }',
    "tsconfig.json": JSON.stringify({ compilerOptions }),
    "chains.ts": longChains(),
  });
  outputOf(process.execPath, [join(root, "node_modules", compiler, "bin/tsc")], { cwd });
  return readFileSync(join(cwd, "chains.d.ts"), "utf8").replace(/\s+/g, " ");
}
