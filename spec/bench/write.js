import assert from "node:assert/strict";
import { parse, stringify } from "smol-toml";
import { json, serialize, toml } from "try-migrate";
import * as v from "valibot";
import { compare, duration, heading, row, size } from "./measure.js";
import { chain, document } from "./workload.js";

heading("Writing", "format", "document", "floor", "`serialize`", "bare read-back");
for (const [format, write, read] of [
  [toml, stringify, parse],
  [json, json.stringify, JSON.parse],
]) {
  const head = chain(3, { format, marker: "schema" });
  for (const bytes of [215, 1_000_000]) {
    const value = v.parse(head.schema, parse(document(bytes, 3)));
    const floor = () => write({ schema: 3, ...v.parse(head.schema, value) });
    assert.equal(serialize(head, value), floor());
    const times = compare({
      floor,
      ours: () => serialize(head, value),
      bare: () => v.parse(head.schema, read(floor())),
    });
    row(format.name, size(floor()), duration(times.floor.ms), times.ours.ratio.toFixed(2), times.bare.ratio.toFixed(2));
  }
}
