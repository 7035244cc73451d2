import fs from "node:fs";
import { join } from "node:path";
import { defineVersion, evolve, versioned } from "try-migrate";
import { readLayerMetadata, writeStore } from "try-migrate/buildpack";
import * as v from "valibot";
import { expect, test, vi } from "vitest";
import { loaded, next, only, refused, writeFiles } from "../support/helpers.js";
import { builds } from "./builds.js";

const schema = v.object({ secret: v.string() });
const numbered = only(schema, { version: 2, marker: "v" });
const dotted = only(schema, { marker: { key: "v", value: "2.1.0" } });
const ranged = only(schema, { marker: { key: "v", value: "2.1.0", range: ["2", "3"] } });
const unmarked = only(schema);
const nesting = only(v.object({ secret: v.string(), inner: v.optional(versioned(numbered)) }), { marker: "v" });

/** Writes a store over one with this `[metadata]`, and tells whether that changed it. */
function writeOver(metadata, chain, options = {}) {
  const { layersDir, warned } = builds();
  const text = `[metadata]\n${metadata}`;
  writeFiles(layersDir, { "store.toml": text });
  writeStore(chain, { secret: "fresh" }, { layersDir, ...options });
  return { isReplaced: fs.readFileSync(join(layersDir, "store.toml"), "utf8") !== text, warned };
}

test.each([
  ["a later number", numbered, 'v = 3.0\nsecret = "s"'],
  ["a marker that cannot be placed", numbered, 'v = "next"\nsecret = "s"'],
  ["the same number, and a key that is new", numbered, 'v = 2\ntoken = "s"'],
  ["a later release", dotted, 'v = "2.10.0"\nsecret = "s"'],
  ["a shared marker, and another shape", dotted, 'v = "2.1.0"\nsecret = ["s"]'],
  ["a release above the range", ranged, 'v = "3.0.0-beta.1"\nsecret = "s"'],
  ["a later release in the range, and another shape", ranged, 'v = "2.5.0"\nsecret = ["s"]'],
  ["no marker, and another shape", unmarked, 'token = "s"'],
  ["a later version of a nested chain", nesting, 'v = 1\nsecret = "s"\ninner = { v = 3 }'],
])("a store with %s is left as it is, unless forced", (_, chain, metadata) => {
  const warning = expect.stringMatching(/store\.toml is left as it is.*force: true/);
  expect(writeOver(metadata, chain)).toEqual({ isReplaced: false, warned: [warning] });
  expect(writeOver(metadata, chain, { force: true })).toEqual({ isReplaced: true, warned: [] });
});

test.each([
  ["this version", numbered, 'v = 2\nsecret = "s"'],
  ["a version that the chain has dropped", numbered, 'v = 1\nold = "s"'],
  ["the time before the marker", numbered, 'old = "s"'],
  ["this version, with a wrong value", numbered, "v = 2\nsecret = 5"],
  ["an earlier release", dotted, 'v = "1.12.0"\nold = "s"'],
  ["a later release in the range, which is read whole", ranged, 'v = "2.5.0"\nsecret = "s"'],
  ["an earlier release in the range", ranged, 'v = "2.0.3"\nold = "s"'],
  ["nothing", unmarked, ""],
  ["broken TOML", unmarked, "secret ="],
])("a store of %s is replaced", (_, chain, metadata) => {
  expect(writeOver(metadata, chain)).toEqual({ isReplaced: true, warned: [] });
});

test.each([
  ["no marker", unmarked, 'retired = "s"', "v"],
  ["this version's number", numbered, 'v = 2\nretired = "s"', "v"],
  ["this release", dotted, 'v = "2.1.0"\nsecret = 5', { key: "v", value: "2.2.0" }],
])("an old store with %s is got rid of as the warning says", (_, chain, metadata, marker) => {
  expect(writeOver(metadata, chain).warned).toEqual([expect.stringContaining("add a version with a higher marker")]);
  expect(writeOver(metadata, evolve(chain, { version: 3, marker })).isReplaced).toBe(true);
});

test("the warning quotes no value", () => {
  expect(writeOver("secret = 12345.678", unmarked).warned).toEqual([expect.not.stringContaining("12345.678")]);
});

test("judging a store runs no step", () => {
  const migrateAsync = vi.fn();
  const chain = defineVersion({ version: 3, from: numbered, schema, migrateAsync });
  expect(writeOver('v = 2\nsecret = "s"', chain).isReplaced).toBe(true);
  expect(migrateAsync).not.toHaveBeenCalled();
});

test("a secret outlasts a rollback", () => {
  const { layersDir, finish } = builds();
  const newer = evolve(numbered, { version: 3, rename: { secret: "token" } });
  writeStore(newer, { token: "kept" }, { layersDir });
  finish();
  refused(readLayerMetadata(numbered, "store", { layersDir }), "too-new");
  writeStore(numbered, { secret: "fresh" }, { layersDir });
  finish();
  expect(loaded(readLayerMetadata(newer, "store", { layersDir }))).toEqual({ token: "kept" });
});

test("the stored form of a store can be written back", () => {
  const { layersDir } = builds();
  const seconds = v.pipe(
    v.number(),
    v.transform((count) => count * 1000),
  );
  const chain = only(v.object({ age: seconds }));
  writeStore(chain, { age: 2 }, { layersDir });
  writeStore(chain, loaded(readLayerMetadata(chain, "store", { layersDir, as: "stored" })), { layersDir });
  const value = loaded(readLayerMetadata(chain, "store", { layersDir }));
  expect(value).toEqual({ age: 2000 });
  expect(() => writeStore(chain, value, { layersDir })).toThrow('as: "stored"');
});

test("a version that is known from elsewhere is the only one tried", () => {
  const { layersDir } = builds();
  const chain = next(unmarked, schema, ({ secret }) => ({ secret: `${secret}!` }));
  writeStore(unmarked, { secret: "s" }, { layersDir });
  const read = (version) => loaded(readLayerMetadata(chain, "store", { layersDir, version })).secret;
  expect([read(undefined), read(1)]).toEqual(["s", "s!"]);
});

test.each([
  [(layersDir) => writeStore(unmarked, { secret: "" }, { layersDir, forse: true }), 'Did you mean "force"'],
  [(layersDir) => writeStore(unmarked, { secret: "" }, { layersDir, force: "no" }), "force must be"],
  [(layersDir) => readLayerMetadata(unmarked, "store", { layerDir: layersDir }), 'Did you mean "layersDir"'],
  [(layersDir) => readLayerMetadata(unmarked, "absent", { layersDir, verison: 1 }), 'Did you mean "version"'],
])("a wrong option is a TypeError %#", (call, message) => {
  const { layersDir } = builds();
  expect(() => call(layersDir)).toThrow(
    expect.objectContaining({ name: "TypeError", message: expect.stringContaining(message) }),
  );
});
