import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratchProject } from "../../support/helpers.js";
import { longChains } from "../../support/long-chain.js";
import { outputOf, root } from "../../support/processes.js";

test.each(["typescript", "typescript5"])(
  "chains of 100 versions type-check with %s, and show plain types",
  (compiler) => {
    const compilerOptions = {
      strict: true,
      module: "nodenext",
      types: [],
      declaration: true,
      emitDeclarationOnly: true,
    };
    const cwd = scratchProject({
      "package.json": '{ "type": "module" }',
      "tsconfig.json": JSON.stringify({ compilerOptions }),
      "chains.ts": longChains(),
    });
    outputOf(process.execPath, [join(root, "node_modules", compiler, "bin/tsc")], { cwd });
    // Declarations are printed as hovers are.
    expect(readFileSync(join(cwd, "chains.d.ts"), "utf8").replace(/\s+/g, " ")).toMatch(
      /const third: { (\w+: (string|number); ){4}};/,
    );
  },
  600_000,
);
