import assert from "node:assert/strict";
import { defineVersion, evolve, json, migrate } from "try-migrate";
import * as v from "valibot";
import { compare, duration, heading, row } from "./measure.js";
import { upTo } from "./workload.js";

const seconds = v.pipe(
  v.number(),
  v.transform((s) => s * 1000),
);
const listOf = (entries) => v.object({ jobs: v.array(v.object(entries)) });
const first = (timeout) =>
  defineVersion({ version: 1, marker: "v", format: json, schema: listOf({ name: v.string(), timeout }) });
const text = JSON.stringify({ v: 1, jobs: upTo(10_000).map((n) => ({ name: `job ${n}`, timeout: n })) });

/** A step that copies each job, and adds a key. */
function adding(timeout, steps) {
  const schema = listOf({ name: v.string(), timeout, retries: v.number() });
  const step = ({ jobs }) => ({ jobs: jobs.map(({ name, timeout }) => ({ name, timeout, retries: 3 })) });
  return defineVersion({ version: 2, from: first(timeout), schema, steps, migrate: step });
}

const renamed = listOf({ title: v.string(), timeout: v.number() });
const rename = ({ jobs }) => ({ jobs: jobs.map(({ name, ...rest }) => ({ title: name, ...rest })) });
const byHand = defineVersion({ version: 2, from: first(v.number()), schema: renamed, migrate: rename });
const declared = evolve(first(v.number()), { version: 2, in: { jobs: { rename: { name: "title" } } } });
const [plain, stored, carried] = [adding(v.number()), adding(seconds, "stored"), adding(seconds)];

heading("A step over each of 10,000 items", "step", "against", "which takes", "ratio");
for (const [step, ours, against, theirs] of [
  ["A rename by `evolve`", declared, "The same by hand", byHand],
  ['`steps: "stored"` over a transform', stored, "The step without the transform", plain],
  ["Carrying over a transformed field", carried, "The step without the transform", plain],
]) {
  assert.deepEqual(migrate(ours, text, { as: "stored" }), migrate(theirs, text));
  const times = compare({ theirs: () => migrate(theirs, text), ours: () => migrate(ours, text) });
  row(step, against, duration(times.theirs.ms), times.ours.ratio.toFixed(2));
}
