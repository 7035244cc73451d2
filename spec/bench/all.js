// Prints the tables of docs/performance.md. Arguments pick some: `npm run bench -- load check`.
import { execFileSync } from "node:child_process";
import { cpus } from "node:os";
import { fileURLToPath } from "node:url";

const ALL = [
  "footprint",
  "load",
  "json",
  "evolve",
  "steps",
  "write",
  "edit",
  "db",
  "check",
  "test",
  "test-faults",
  "types",
  "scaling",
];

const picked = process.argv.slice(2);
console.log(`Node ${process.version}, ${cpus().length} cores of ${cpus()[0].model}`);
// Each has a process of its own, or it would inherit the others' garbage and their peak of memory.
for (const name of picked.length ? picked : ALL) {
  execFileSync(process.execPath, [fileURLToPath(new URL(`${name}.js`, import.meta.url))], { stdio: "inherit" });
}
