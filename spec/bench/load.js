import assert from "node:assert/strict";
import { parse } from "smol-toml";
import { migrate } from "try-migrate";
import * as v from "valibot";
import { createVersionedEntity } from "verzod";
import { z } from "zod";
import { compare, duration, heading, row, size } from "./measure.js";
import { chain, document, fields, stepTo, upTo } from "./workload.js";

function contenders(length, stored, bytes, marker) {
  const text = document(bytes, stored, marker);
  const head = chain(length, { marker });
  const perVersion = (make) => [undefined, ...upTo(length).map(make)];
  const steps = perVersion(stepTo);
  const asWritten = perVersion((version) => fields(v, v.object, version));
  const strict = perVersion((version) => fields(v, v.strictObject, version));
  const zod = perVersion((version) => fields(z, z.strictObject, version));
  const forward = (schemas, from, start) => {
    let value = start;
    for (let version = from + 1; version <= length; version++) value = v.parse(schemas[version], steps[version](value));
    return value;
  };
  const entity = (getVersion) =>
    createVersionedEntity({
      latestVersion: length,
      versionMap: perVersion((version) => ({ schema: zod[version], initial: version === 1, up: steps[version] })),
      getVersion,
    });
  const trying = entity((data) => zod.findLastIndex((schema) => schema?.safeParse(data).success));
  const told = entity(() => stored);
  return {
    floor: () => forward(asWritten, stored, v.parse(asWritten[stored], parse(text))),
    "try-migrate": () => migrate(head, text),

    "hand-written loop": () => {
      const data = parse(text);
      for (let version = length; version > 0; version--) {
        const result = v.safeParse(strict[version], data);
        if (result.success) return forward(strict, version, result.output);
      }
    },
    "verzod, trying": () => trying.safeParse(parse(text)).value,
    "verzod, told": () => told.safeParse(parse(text)).value,
  };
}

heading("Loading", "document", "versions", "stored as", ...Object.keys(contenders(1, 1, 0)), "try-migrate, marked");
for (const bytes of [215, 100_000, 1_000_000]) {
  for (const length of [3, 30]) {
    for (const stored of [length, 1]) {
      const actions = contenders(length, stored, bytes);
      for (const action of Object.values(actions)) assert.deepEqual(action(), actions.floor());
      const { floor, ...others } = compare(actions);
      // A marker makes the document longer, so it has a floor of its own.
      const marked = contenders(length, stored, bytes, "schema");
      others.marked = compare({ floor: marked.floor, marked: marked["try-migrate"] }).marked;

      const ratios = Object.values(others).map(({ ratio }) => ratio.toFixed(2));
      row(size(document(bytes, stored)), length, stored === 1 ? "oldest" : "newest", duration(floor.ms), ...ratios);
    }
  }
}
