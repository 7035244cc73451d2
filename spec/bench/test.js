// How long testChain takes.
import { defineVersion, evolve } from "try-migrate";
import { testChain } from "try-migrate/test";
import * as v from "valibot";
import { duration, heading, row } from "./measure.js";
import { upTo } from "./workload.js";

const kinds = [v.string, v.number, v.boolean, () => v.array(v.string()), () => v.picklist(["a", "b"])];
const nameAt = (version) => `renamed_${version}`;

/** 40 fields, every other one optional. One has a new name in each version. */
function schemaAt(version) {
  const fields = upTo(39).map((field) => [
    `field_${field}`,
    field % 2 ? kinds[field % 5]() : v.optional(kinds[field % 5]()),
  ]);
  return v.object({ ...Object.fromEntries(fields), [nameAt(version)]: v.string() });
}

const STEPS = {
  "written by hand": (from, version) => {
    const [was, is] = [nameAt(version - 1), nameAt(version)];
    const migrate = ({ [was]: moved, ...rest }) => ({ ...rest, [is]: moved });
    return defineVersion({ version, from, schema: schemaAt(version), migrate });
  },
  "from evolve, with downgrades": (from, version) =>
    evolve(from, { version, rename: { [nameAt(version - 1)]: nameAt(version) } }),
};

heading("Testing 30 versions of 40 fields", "steps", "documents run", "findings", "time", "CPU time");
for (const [name, next] of Object.entries(STEPS)) {
  const first = defineVersion({ version: 1, marker: "v", schema: schemaAt(1) });
  const head = upTo(30).slice(1).reduce(next, first);
  const [start, cpu] = [performance.now(), process.cpuUsage()];
  const { findings, steps } = await testChain(head);
  const { user, system } = process.cpuUsage(cpu);
  const documents = steps.reduce((sum, step) => sum + step.documents, 0);
  row(name, documents, findings.length, duration(performance.now() - start), duration((user + system) / 1000));
}
