import fs from "node:fs";
import { join } from "node:path";
import { scratchFolder } from "../support/helpers.js";

export const CHAIN = `
  const V1 = core.defineVersion({ version: 1, schema: v.object({ old: v.string() }) });
  const V2 = core.evolve(V1, { version: 2, rename: { old: "new" } });
`;
export const MIGRATE = `${CHAIN} console.log(file.migrateFileSync(V2, path).error?.message);`;

export function oldFile(text = "x") {
  const folder = scratchFolder();
  const path = join(folder, "a.toml");
  fs.writeFileSync(path, `old = "${text}"\n`);
  return { folder, path };
}
