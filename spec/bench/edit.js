import { defineVersion, evolve, json, toml } from "try-migrate";
import { rewrite } from "try-migrate/edit";
import * as v from "valibot";
import { duration, heading, median, row, size, timeOnce } from "./measure.js";

const SIZES = [1_000_000, 10_000_000];
const ROUNDS = 3;

const Package = v.record(v.string(), v.union([v.string(), v.number()]));
const schema = v.object({ title: v.string(), packages: v.array(Package) });

function tomlOf(bytes) {
  let text = 'title = "lock"\n';
  for (let index = 0; text.length < bytes; index++) {
    text += `\n# Needed since ${index}.\n[[packages]]\nname = "package-${index}"\nversion = "1.${index}.0" # pinned\nsize = ${index}\n`;
  }
  return text;
}

const jsonOf = (bytes) => json.stringify(toml.parse(tomlOf(bytes * 1.07)));

const EDITS = {
  "rename one key": (V1) => [evolve(V1, { version: 2, rename: { title: "name" } })],
  "rename a key in every item": (V1) => [
    V1,
    {
      change: (stored) => ({
        ...stored,
        packages: stored.packages.map(({ size, ...rest }) => ({ ...rest, bytes: size })),
      }),
    },
  ],
};

const timeOf = (action) => median(Array.from({ length: ROUNDS }, () => timeOnce(action)));

heading("Editing", "format", "edit", "document", "rewrite", "× parsing", "time per byte, against 1 MB");
for (const [format, textOf] of [
  [toml, tomlOf],
  [json, jsonOf],
]) {
  const texts = SIZES.map(textOf);
  for (const [name, edit] of Object.entries(EDITS)) {
    const [head, options] = edit(defineVersion({ version: 1, format, schema }));
    rewrite(head, texts[0], options);
    let firstPace;
    for (const text of texts) {
      const ms = timeOf(() => rewrite(head, text, options));
      firstPace ??= ms / text.length;
      const [ratio, pace] = [ms / timeOf(() => format.parse(text)), ms / text.length / firstPace];
      row(format.name, name, size(text), duration(ms), ratio.toFixed(1), pace.toFixed(2));
    }
  }
}
