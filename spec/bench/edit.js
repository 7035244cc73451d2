import { patch } from "@decimalturn/toml-patch";
import { applyEdits, modify } from "jsonc-parser";
import { defineVersion, evolve, json, toml } from "try-migrate";
import { rewrite } from "try-migrate/edit";
import * as v from "valibot";
import { compare, duration, heading, median, row, size, timeOnce } from "./measure.js";

const SIZES = [100_000, 1_000_000];
const ROUNDS = 3;

const Package = v.object({
  name: v.string(),
  version: v.string(),
  size: v.optional(v.number()),
  weight: v.optional(v.number()),
});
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
  "rename a key in every item, by `evolve`": (V1) => [
    evolve(V1, { version: 2, in: { packages: { rename: { size: "bytes" } } } }),
  ],
  "the same, by `change`": (V1) => [
    V1,
    {
      change: (stored) => ({
        ...stored,
        packages: stored.packages.map(({ size, ...rest }) => ({ ...rest, weight: size })),
      }),
    },
  ],
};

const timeOf = (action) => median(Array.from({ length: ROUNDS }, () => timeOnce(action)));

// Each gets a text and gives a text. Only `rewrite` validates the document, and reads its result back.
const RIVALS = {
  json: [
    "jsonc-parser's `modify`",
    (text, index) => applyEdits(text, modify(text, ["packages", index, "size"], -1, {})),
  ],
  toml: [
    "@decimalturn/toml-patch",
    (text, index) => {
      const document = toml.parse(text);
      document.packages[index].size = -1;
      return patch(text, document);
    },
  ],
};

heading("Changing one key", "format", "document", "rewrite", "other editor", "its time", "ratio");
for (const [format, textOf, sizes] of [
  [json, jsonOf, [2000, 50_000, 1_000_000]],
  [toml, tomlOf, [2000, 50_000]],
]) {
  const head = defineVersion({ version: 1, format, schema });
  const [name, edit] = RIVALS[format.name];
  for (const text of sizes.map(textOf)) {
    const index = format.parse(text).packages.length >> 1;
    const change = (stored) => {
      stored.packages[index].size = -1;
    };
    const actions = { theirs: () => edit(text, index), ours: () => rewrite(head, text, { change }) };
    if (actions.theirs() !== actions.ours()) throw new Error(`${name} gives another text.`);
    const { theirs, ours } = compare(actions, 9);
    row(format.name, size(text), duration(ours.ms), name, duration(theirs.ms), ours.ratio.toFixed(2));
  }
}

heading("Editing", "format", "edit", "document", "rewrite", "× parsing", "time per byte, against the smaller");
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
