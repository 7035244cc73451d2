import assert from "node:assert/strict";
import { defineVersion, tryMigrateValue } from "try-migrate";
import * as v from "valibot";
import { compare, duration, heading, row } from "./measure.js";
import { upTo } from "./workload.js";

const seconds = v.pipe(
  v.number(),
  v.transform((s) => s * 1000),
);

/** A step that copies each job of a list, and adds a key. */
function chainWith(timeout) {
  const from = defineVersion({ version: 1, schema: v.array(v.object({ timeout })) });
  const schema = v.array(v.object({ timeout, retries: v.number() }));
  return defineVersion({ version: 2, from, schema, migrate: (jobs) => jobs.map((job) => ({ ...job, retries: 3 })) });
}

heading("A step that carries a field over in every item", "items", "without the transform", "with it");
for (const items of [1000, 10_000]) {
  const jobs = upTo(items).map((timeout) => ({ timeout }));
  const [plain, transforming] = [v.number(), seconds].map(chainWith);
  assert.equal(tryMigrateValue(transforming, jobs).value[0].timeout, 1000);
  const times = compare({ plain: () => tryMigrateValue(plain, jobs), ours: () => tryMigrateValue(transforming, jobs) });
  row(items.toLocaleString("en"), duration(times.plain.ms), times.ours.ratio.toFixed(1));
}
