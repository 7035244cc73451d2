// Prints the tables of docs/performance.md. Arguments pick some: `npm run bench -- load check`.
import { cpus } from "node:os";

const picked = process.argv.slice(2);
console.log(`Node ${process.version}, ${cpus().length} cores of ${cpus()[0].model}`);
for (const name of picked.length
  ? picked
  : ["footprint", "load", "json", "evolve", "carry", "write", "edit", "db", "check", "types", "scaling"])
  await import(`./${name}.js`);
