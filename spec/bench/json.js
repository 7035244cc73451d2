import assert from "node:assert/strict";
import { parse } from "smol-toml";
import { json, jsonc, migrate } from "try-migrate";
import * as v from "valibot";
import { createVersionedEntity } from "verzod";
import { z } from "zod";
import { compare, duration, heading, row, size } from "./measure.js";
import { chain, document, fields } from "./workload.js";

const [head, commented] = [json, jsonc].map((format) => chain(3, { format }));
// verzod at its quickest: it is told the version.
const entity = createVersionedEntity({
  latestVersion: 3,
  versionMap: { 3: { schema: fields(z, z.strictObject, 3), initial: true } },
  getVersion: () => 3,
});

heading("Loading JSON of the newest version", "document", "floor", "try-migrate", "verzod, told", "try-migrate, jsonc");
for (const bytes of [215, 100_000, 1_000_000]) {
  for (const indent of [0, 2]) {
    const text = JSON.stringify(parse(document(bytes, 3)), null, indent);
    const actions = {
      floor: () => v.parse(head.schema, JSON.parse(text)),
      json: () => migrate(head, text),
      verzod: () => entity.safeParse(JSON.parse(text)).value,
      jsonc: () => migrate(commented, text),
    };
    for (const action of Object.values(actions)) assert.deepEqual(action(), actions.floor());
    const { floor, ...others } = compare(actions);
    const ratios = Object.values(others).map(({ ratio }) => ratio.toFixed(2));
    row(`${size(text)}${indent ? ", indented" : ""}`, duration(floor.ms), ...ratios);
  }
}
