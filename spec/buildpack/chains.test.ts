import { defineVersion } from "try-migrate";
import { readLayerMetadata } from "try-migrate/buildpack";
import * as v from "valibot";
import { expect, test } from "vitest";
import { loaded, next, only, refused } from "../support/helpers.js";
import { builds } from "./builds.js";

test("a migrateAsync step is awaited, and its failure clears the layer", async () => {
  const from = only(v.object({ old: v.string() }));
  const migrateAsync = async ({ old }) => (old ? { tool: old } : Promise.reject(new Error("offline")));
  const chain = defineVersion({ version: 2, from, schema: v.object({ tool: v.string() }), migrateAsync });
  const { build, layersDir } = builds();
  await build({ chain: from, metadata: { old: "1" } });
  refused(readLayerMetadata(chain, "tool", { layersDir }), "migration-failed");
  expect(await build({ chain })).toMatchObject({ state: "kept", previous: { tool: "1" } });
  await build({ chain: from, metadata: { old: "" } });
  expect(await build({ chain })).toMatchObject({ state: "cleared", reason: expect.stringContaining("offline") });
});

test("a layer is kept across a marker's range, and its shape tells the versions that share one", async () => {
  const marker = (value, range = ["2", "3"]) => ({ key: "by", value, range });
  const schema = v.object({ tool: v.string() });
  const from = only(v.object({ old: v.string() }), { marker: marker("2.0.0") });
  const chain = next(from, schema, ({ old }) => ({ tool: old }), { marker: marker("2.4.0") });
  const { build, metadata } = builds({ chain });
  await build({ chain: from, metadata: { old: "1" } });
  expect([(await build()).reason, metadata().by]).toEqual([
    expect.stringContaining("(migrated from version 1)"),
    "2.4.0",
  ]);
  expect((await build({ chain: only(schema, { marker: marker("2.9.1") }) })).state).toBe("kept");
  expect((await build()).reason).toBe("its metadata is unchanged");
  await build({ chain: only(schema, { marker: marker("3.0.0", ["3", "4"]) }) });
  expect((await build()).reason).toContain('from a newer buildpack: The document was written by version "3.0.0"');
});

test.each([
  [{}, { format: 1 }],
  [{ about: v.optional(v.object({ by: v.optional(v.string(), "us") }), {}) }, { format: 1, by: "us" }],
])("a marker may live in a table %#", async (entries, about) => {
  const schema = v.object({ tool: v.string(), npm: v.string(), ...entries });
  const chain = only(schema, { marker: { key: ["about", "format"] } });
  const newer = defineVersion({ version: 2, from: chain, schema, migrate: (old) => old });
  const recording = { ignore: ["npm"], record: () => ({ npm: "10" }), env: () => ({ all: { A: "1" } }) };
  const { build, metadata, layersDir } = builds({ chain, ...recording });
  await build();
  expect(metadata().about).toEqual(about);
  expect((await build()).state).toBe("kept");
  expect((await build({ chain: newer })).reason).toBe("its metadata is unchanged (migrated from version 1)");
  expect(metadata().about).toEqual({ ...about, format: 2 });
  expect(loaded(readLayerMetadata(newer, "tool", { layersDir }))).toMatchObject({ tool: "1", npm: "10" });
  expect((await build()).reason).toContain("from a newer buildpack");
});
