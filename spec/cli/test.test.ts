import fs from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratchFolder, scratchProject, writeFiles } from "../support/helpers.js";
import { root, run } from "../support/processes.js";

const CHAIN = `
  import { defineVersion } from "try-migrate";
  import * as v from "valibot";
  export const V1 = defineVersion({ version: 1, marker: "v", schema: v.object({ on: v.boolean() }) });
  export default defineVersion({ version: 2, from: V1, schema: v.object({}), migrate: () => ({}) });
`;

const cli = (cwd, line, home = root) =>
  run(process.execPath, [join(home, "dist/cli/index.js"), ...line.split(" ")], {
    cwd,
    env: { ...process.env, CI: "" },
  });

test("it prints the findings, as text or as JSON, and fails", () => {
  const cwd = scratchProject({ "c.mjs": CHAIN });
  expect(cli(cwd, "test --chain c.mjs")).toMatchObject({
    status: 1,
    stderr: "",
    stdout: expect.stringContaining("on is lost"),
  });
  const { status, stdout } = cli(cwd, "test --chain c.mjs --json");
  expect([status, JSON.parse(stdout)]).toMatchObject([
    1,
    { ok: false, findings: [{ kind: "field-lost", path: ["on"] }] },
  ]);
});

test("it writes the samples, and names a file that it cannot use", () => {
  const cwd = scratchProject({ "c.mjs": CHAIN, "other.json": "{}" });
  expect(cli(cwd, "test --chain c.mjs#V1 --samples s.json")).toMatchObject({
    status: 0,
    stdout: "No findings.\n\nAdded to s.json: version 1. Commit that file.\n",
  });
  expect(JSON.parse(fs.readFileSync(join(cwd, "s.json"), "utf8")).entries).toHaveLength(1);
  expect(cli(cwd, "test --chain c.mjs --samples other.json")).toMatchObject({
    status: 1,
    stdout: "",
    stderr: expect.stringMatching(/^error: Cannot use the samples file other.json: [^\n]*\n$/),
  });
});

test("without fast-check it says what to install, and the other commands work", () => {
  const cwd = scratchFolder();
  const home = join(cwd, "node_modules/try-migrate");
  writeFiles(cwd, { "c.mjs": CHAIN });
  for (const part of ["dist", "package.json"]) fs.cpSync(join(root, part), join(home, part), { recursive: true });
  const { dependencies } = JSON.parse(fs.readFileSync(join(root, "package.json"), "utf8"));
  for (const name of ["valibot", ...Object.keys(dependencies)])
    fs.symlinkSync(join(root, "node_modules", name), join(cwd, "node_modules", name));
  expect(cli(cwd, "test --chain c.mjs", home)).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/npm install --save-dev fast-check\n$/),
  });
  fs.rmSync(join(home, "dist/test"), { recursive: true });
  expect(cli(cwd, "check --chain c.mjs", home).status).toBe(0);
});
