// Every chain in fixtures/ is sound, with its stored documents as examples.
import fs from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { root } from "../support/processes.js";
import { reportOn } from "./support.js";

const folder = join(root, "fixtures");
const filesIn = (name) => fs.readdirSync(join(folder, name));
const modules = [
  ...["bundle-layer", "lockfile", "pyproject", "tasks"].map((name) => [`${name}/chain.ts`, "default"]),
  ...["manifest", "notes", "service"].map((name) => [`steps/${name}.ts`, "default"]),
  ["people.ts", "Person3"],
  ["buildpack/metadata.mjs", "Metadata"],
];

test.each(modules)("%s", async (path, name) => {
  const head = (await import(join(folder, path)))[name];
  // The documents of the linter are whole files, of which its chain reads one table.
  const home = /^(bundle-layer|lockfile|tasks)/.exec(path)?.[0];
  const stored = home ? filesIn(home).filter((file) => /^v\d/.test(file)) : [];
  const { ok, text } = await reportOn(head, {
    examples: stored.map((file) => fs.readFileSync(join(folder, home, file))),
  });
  expect(ok, text).toBe(true);
});
