import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { createJiti } from "jiti";
import { duration, heading, row, timeOnce } from "./measure.js";

const { longChains } = await createJiti(import.meta.url).import("../support/long-chain.ts");

fs.mkdirSync(".scratch/long", { recursive: true });
fs.writeFileSync(".scratch/long/chains.ts", longChains());
const compilerOptions = { strict: true, noEmit: true, module: "nodenext", skipLibCheck: true, types: [] };
fs.writeFileSync(".scratch/long/tsconfig.json", JSON.stringify({ compilerOptions }));

heading("Type-checking three chains of 100 versions", "TypeScript", "time");
for (const compiler of ["typescript", "typescript5"]) {
  const tsc = (...args) =>
    execFileSync(process.execPath, [`node_modules/${compiler}/bin/tsc`, ...args], { encoding: "utf8" });
  row(tsc("--version").replace(/Version|\s/g, ""), duration(timeOnce(() => tsc("-p", ".scratch/long"))));
}
