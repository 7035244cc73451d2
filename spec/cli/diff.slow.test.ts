import fs from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratchProject } from "../support/helpers.js";
import { outputOf, root, run } from "../support/processes.js";

test("--diff copes with thousands of changed lines", () => {
  const cwd = scratchProject({
    "big.toml": `list = [\n${Array.from({ length: 5000 }, (_, index) => `  ${index},\n`).join("")}]`,
    "chain.mjs": `
      import { defineVersion } from "try-migrate";
      import * as v from "valibot";
      const schema = v.object({ list: v.array(v.number()) });
      const migrate = ({ list }) => ({ list: list.map((n) => n + 0.5) });
      export default defineVersion({ version: 2, marker: "v", from: defineVersion({ version: 1, schema }), schema, migrate });`,
  });
  const args = [join(root, "dist/cli/index.js"), "migrate", "--chain", "chain.mjs", "--diff", "big.toml"];
  outputOf("git", ["apply", "-p0", "-"], { cwd, input: run(process.execPath, args, { cwd }).stdout });
  expect(fs.readFileSync(join(cwd, "big.toml"), "utf8")).toContain("4999.5");
});
