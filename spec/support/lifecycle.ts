import fs from "node:fs";
import { join } from "node:path";
import { parse, stringify } from "smol-toml";

const sorted = (_, value) =>
  value?.constructor === undefined || value.constructor === Object
    ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
    : value;

/** Turns a layers folder as one build left it into the one that the next build finds. */
export function restore(layersDir) {
  for (const entry of fs.readdirSync(layersDir).filter((name) => name.endsWith(".toml"))) {
    const file = join(layersDir, entry);
    const { types = {}, metadata = {} } = parse(fs.readFileSync(file, "utf8"));
    if (!types.cache) fs.rmSync(file.replace(/\.toml$/, ""), { recursive: true, force: true });
    fs.rmSync(file);
    if (!(types.cache || (types.launch && !types.build) || entry === "store.toml")) continue;
    // Through JSON: no [types], keys sorted, dates as strings, every number a float.
    const text = stringify({ metadata: JSON.parse(JSON.stringify(metadata, sorted)) }, { numbersAsFloat: true });
    fs.writeFileSync(file, Object.keys(metadata).length ? text : "");
  }
}
