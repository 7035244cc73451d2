import assert from "node:assert/strict";
import { parse } from "smol-toml";
import { evolve, migrate } from "try-migrate";
import { compare, duration, heading, row, size } from "./measure.js";
import { chain, document, upTo } from "./workload.js";

heading("The oldest document of 30 `evolve` renames", "document", "marker", "TOML parse", "try-migrate");
for (const bytes of [215, 100_000]) {
  for (const marker of [undefined, "schema"]) {
    const head = upTo(30).reduce(
      (from, step) => evolve(from, { version: step + 1, rename: { [`key_${step}`]: `key_${step + 1}` } }),
      chain(1, { marker }),
    );
    const text = document(bytes, 1, marker);
    assert.equal(migrate(head, text).key_31, parse(text).key_1);
    const { floor, ours } = compare({ floor: () => parse(text), ours: () => migrate(head, text) });
    row(size(text), marker ? "yes" : "no", duration(floor.ms), ours.ratio.toFixed(2));
  }
}
