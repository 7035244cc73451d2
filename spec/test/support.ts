import fs from "node:fs";
import { defineVersion } from "try-migrate";
import { testChain } from "try-migrate/test";
import * as v from "valibot";
import { expect } from "vitest";

export const via = (schema, change) => v.pipe(schema, v.transform(change));
export const seconds = via(v.number(), (s) => s * 1000);
export const text = v.string();
export const maybe = v.optional(v.string());

const schemaOf = (given) => (given.kind === "schema" ? given : v.object(given));

/** A first version with a marker, from a schema or from an object's entries. */
export const first = (given, options?) =>
  defineVersion({ version: 1, marker: "v", schema: schemaOf(given), ...options });

export const after = (from, given, migrate, options?) =>
  defineVersion({ version: from.version + 1, from, schema: schemaOf(given), migrate, ...options });

/** Two versions, and the step between them. */
export const stepOf = (old, now, migrate, options?) => after(first(old), now, migrate, options);

/** Few random documents, so that the tests are quick, and what is found is not found by luck. */
export const reportOn = (head, options?) => testChain(head, { runs: 20, ...options });

/** Each finding as "kind version path". */
export async function found(head, options?) {
  const { findings } = await reportOn(head, options);
  return findings.map(({ kind, version, path }) => [kind, version, path?.join(".")].join(" ").trim());
}

/** Records one chain in a samples file, and gives the findings for the other. */
export async function edited(samples, released, now) {
  expect(await found(released, { samples })).toEqual([]);
  const recorded = fs.readFileSync(samples, "utf8");
  const findings = await found(now, { samples });
  expect(fs.readFileSync(samples, "utf8")).toBe(recorded);
  return findings;
}
