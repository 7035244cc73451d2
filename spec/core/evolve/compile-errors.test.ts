import { join } from "node:path";
import { expect, test } from "vitest";
import { scratchProject } from "../../support/helpers.js";
import { root, run } from "../../support/processes.js";

const WRONG = {
  'evolve(V1, { version: 2, rename: { b: "c" } })': "the old version has no key `b` here",
  'evolve(V1, { version: 2, rename: { a: "jobs" } })': "the name `jobs` is taken",
  'evolve(V1, { version: 2, in: { job: { remove: ["cmd"] } } })': "the old version has no key `job` here",
  'evolve(V1, { version: 2, in: { jobs: { rename: { cdm: "run" } } } })': "the old version has no key `cdm` here",
  'evolve(V1, { version: 2, in: { jobs: { rename: { cmd: "n" } } } })': "the name `n` is taken",
  'evolve(V1, { version: 2, move: [{ from: ["jobs", "cmd"], to: "cmd" }] })': "a move cannot cross `jobs`",
  "evolve(V1, { version: 2, in: { a: {} } })": "evolve reaches only into objects",
  "defineVersion({ version: 2, from: V1, schema: v.object({}) })": "Property 'migrate' is missing",
};

test("a wrong definition is a compile error that says why", () => {
  const compilerOptions = { strict: true, module: "nodenext", types: [], noEmit: true, skipLibCheck: true };
  const start = `import { defineVersion, evolve } from "try-migrate"; import * as v from "valibot";
    const jobs = v.array(v.object({ cmd: v.string(), n: v.number() }));
    const V1 = defineVersion({ version: 1, schema: v.object({ a: v.string(), jobs }) });`;
  const cwd = scratchProject({
    "package.json": '{ "type": "module" }',
    "tsconfig.json": JSON.stringify({ compilerOptions }),
    "wrong.ts": [start, ...Object.keys(WRONG)].join("\n"),
  });
  const { stdout } = run(process.execPath, [join(root, "node_modules/typescript/bin/tsc")], { cwd });
  const errors = stdout.split(/^(?=wrong\.ts)/m);
  expect(errors).toEqual(Object.values(WRONG).map((sentence) => expect.stringContaining(sentence)));
});
