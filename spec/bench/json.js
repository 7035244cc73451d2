import { parse } from "smol-toml";
import { json, migrate } from "try-migrate";
import * as v from "valibot";
import { compare, duration, heading, row, size } from "./measure.js";
import { chain, document } from "./workload.js";

const head = chain(3, { format: json });

heading("Loading JSON of the newest version", "document", "floor", "try-migrate");
for (const bytes of [215, 1_000_000]) {
  const text = JSON.stringify(parse(document(bytes, 3)));
  const { floor, ours } = compare({
    floor: () => v.parse(head.schema, JSON.parse(text)),
    ours: () => migrate(head, text),
  });
  row(size(text), duration(floor.ms), ours.ratio.toFixed(2));
}
