import { defineVersion, evolve } from "try-migrate";
import { checkChain } from "try-migrate/check";
import * as v from "valibot";
import { duration, heading, median, row, timeOnce } from "./measure.js";
import { upTo } from "./workload.js";

const kinds = [v.string, v.number, v.boolean, () => v.array(v.string()), () => v.picklist(["a", "b"])];

/** 40 fields, every other one optional. The field `renamed` has a new name in each version. */
function chain(renamed, change = (old) => old) {
  return upTo(30).reduce((from, version) => {
    const name = (field, at = version) => (field === renamed ? `field_${field}_v${at}` : `field_${field}`);
    const entries = upTo(40).map((field) => [
      name(field),
      field % 2 ? kinds[field % 5]() : v.optional(kinds[field % 5]()),
    ]);
    const [was, is] = [name(renamed, version - 1), name(renamed)];
    const migrate = ({ [was]: moved, ...rest }) => change(moved === undefined ? rest : { ...rest, [is]: moved });
    return defineVersion({ version, schema: v.object(Object.fromEntries(entries)), ...(from && { from, migrate }) });
  }, undefined);
}

/** The same chain for an optional field, declared with `evolve`. */
function evolvedChain() {
  let head = chain(40);
  while (head.from) head = head.from;
  for (const version of upTo(30).slice(1)) {
    head = evolve(head, { version, rename: { [`field_40_v${version - 1}`]: `field_40_v${version}` } });
  }
  return head;
}

heading("Checking 30 versions of 40 fields", "verdict on all 435 pairs", "time");
for (const define of [
  () => chain(39),
  evolvedChain,
  () => chain(40, (value) => ({ ...value, field_1: value.field_1 + 1 })),
  () => chain(40),
]) {
  let verdicts;
  const times = upTo(3).map(() => {
    const head = define();
    return timeOnce(() => {
      verdicts = new Set(checkChain(head).pairs.map(({ verdict }) => verdict));
    });
  });
  row([...verdicts].join(", "), duration(median(times)));
}
