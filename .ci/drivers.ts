// Shows that a file written through one SQLite driver opens through the other, and that bundles find both.
// After a build: npx jiti .ci/drivers.ts PATH_OF_A_CURRENT_NODE
import assert from "node:assert/strict";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { buildSync } from "esbuild";
import { outputOf, root } from "../spec/support/processes.js";

assert.ok(process.argv[2], "Give the path of a Node that has node:sqlite.");
const nodes = { libsql: process.execPath, "node:sqlite": resolve(process.argv[2]) };
const home = fs.mkdtempSync(join(tmpdir(), "try-migrate-drivers-"));
process.on("exit", () => fs.rmSync(home, { recursive: true, force: true }));

const contents = `
  import assert from "node:assert/strict";
  import { createRequire } from "node:module";
  import { openDatabase } from "try-migrate/db";
  import { events, people1, people2, people3 } from "./fixtures/people.ts";

  const [driver, path, stage] = process.argv.slice(1);
  // Hides node:sqlite, so that this runs on any Node.
  if (driver === "libsql") process.getBuiltinModule = undefined;
  const db = openDatabase(path, { events, people: [people1, people2, people3][stage] });
  const modules = Object.keys(createRequire(import.meta.url).cache);
  assert.equal(modules.some((name) => name.includes("libsql")) ? "libsql" : "node:sqlite", driver);

  // Each stage adds these, and finds those of all earlier stages.
  const emails = (round) => ["", "\\0a", "A%", "é", "\\ud800", "\\uffff", "😀"].map((text) => round + text);
  const event = (round) => ({ at: new Date(round), serial: 2n ** 62n + 1n, note: { text: "é\\0" } });
  const { people } = db.collections;
  const rounds = Array.from({ length: Number(stage) + 1 }, (_, round) => round);
  db.transaction(() => {
    for (const email of emails(stage))
      people.insert({ id: people.count() - 2.5, email, country: "NO", ...(stage > 0 && { visits: 1 }) });
    db.collections.events.insert(event(Number(stage)));
  });
  assert.deepEqual(Array.from(people.index("email").scan(), ({ email }) => email), rounds.flatMap(emails));
  for (const [place, email] of rounds.flatMap(emails).entries()) assert.equal(people.get(place - 2.5).email, email);
  assert.equal(people.get(-2.5).country, stage < 2 ? "NO" : "no");
  const found = [...db.collections.events.index("Text").scan()];
  assert.deepEqual(found.map((one) => ({ ...one, at: new Date(+one.at) })), rounds.map(event));
  assert.deepEqual(db.checkIntegrity(), { ok: true, problems: [] });
  console.log(JSON.stringify(people.versions()));
  // The first stage leaves its log for the other driver to recover.
  if (stage > 0) db.close();
  else process.reallyExit(0);
`;
const [{ text: script }] = buildSync({
  stdin: { contents, resolveDir: root },
  bundle: true,
  packages: "external",
  format: "esm",
  write: false,
}).outputFiles;

for (const [writer, reader] of [Object.keys(nodes), Object.keys(nodes).reverse()]) {
  const path = join(home, `${writer.replace(":", "-")}.db`);
  const stage = (driver, number) =>
    JSON.parse(outputOf(nodes[driver], ["--input-type=module", "-e", script, driver, path, String(number)]));
  assert.deepEqual(stage(writer, 0), { 1: 7 });
  assert.ok(fs.statSync(`${path}-wal`).size);
  assert.deepEqual(stage(reader, 1), { 1: 7, 2: 7 });
  assert.deepEqual(stage(writer, 2), { 3: 21 });
  console.log(`ok: a file written through ${writer} opens through ${reader}, and back`);
}

// A bundle of everything but the driver, which the application has installed beside it.
const application = `
  import { openDatabase } from "try-migrate/db";
  import { people1 } from "./fixtures/people.ts";

  if (process.argv[2] === "libsql") process.getBuiltinModule = undefined;
  const { people } = openDatabase(":memory:", { people: people1 }).collections;
  people.insert({ id: 1, email: "ada@example.com", country: "NO" });
  console.log(people.get(1).country);
`;
fs.symlinkSync(join(root, "node_modules"), join(home, "node_modules"));
for (const [format, name] of [
  ["cjs", "bundle.cjs"],
  ["esm", "bundle.mjs"],
] as const) {
  const outfile = join(home, name);
  const stdin = { contents: application, resolveDir: root };
  const { warnings } = buildSync({ stdin, bundle: true, platform: "node", format, outfile });
  assert.deepEqual(warnings, []);
  for (const [driver, node] of Object.entries(nodes)) assert.equal(outputOf(node, [outfile, driver]), "NO\n");
  console.log(`ok: a bundle in ${format} finds either driver`);
}
