// A layer that a release wrote must be kept by every later one.
import fs from "node:fs";
import { join } from "node:path";
import { readLayerMetadata, writeStore } from "try-migrate/buildpack";
import { restoreLayers } from "try-migrate/test";
import * as v from "valibot";
import { expect, test } from "vitest";
import Bundle from "../../fixtures/bundle-layer/chain.ts";
import { loaded, only, writeFiles } from "../support/helpers.js";
import { root } from "../support/processes.js";
import { builds, filesIn, LAUNCH_ONLY } from "./builds.js";

const released = (path) => fs.readFileSync(join(root, "fixtures/released", path), "utf8");

test.each(["0.1.0", "0.2.0", "0.3.0"])("a layer of %s is kept, and its file is written as it was", async (release) => {
  const { call, finish, layersDir } = builds();
  const files = { "tool.toml": released(`${release}/layer.toml`), "tool/payload": "" };
  writeFiles(layersDir, files);
  finish();
  const os = { name: "ubuntu", version: "24.04" };
  const metadata = { arch: "arm64", ruby_version: "3.4.1", os, digests: { "Gemfile.lock": "c803e6f9" } };
  expect((await call({ chain: Bundle, metadata, execEnv: ["production"] })).state).toBe("kept");
  expect(filesIn(layersDir)).toEqual(files);
});

const schema = v.object({
  tool: v.string(),
  npm: v.optional(v.string()),
  channel: v.optional(v.string(), "lts"),
  max_age: v.optional(v.number(), Infinity),
});
const chain = only(schema, { marker: "schema" });
const env = () => ({ all: { SHARED: "1", OWN: "2" }, process: { web: { PORT: { default: "80" } } } });

test("a launch-only layer of 0.2.0 is kept, with what it recorded", async () => {
  const { call, layersDir, metadata } = builds({ chain, env, types: LAUNCH_ONLY, ignore: ["npm"], record: () => ({}) });
  writeFiles(layersDir, { "tool.toml": released("0.2.0/layer-launch-only.toml") });
  expect(await call({ metadata: { tool: "1", npm: "" } })).toMatchObject({ state: "kept", hasFolder: false });
  expect(metadata()).toMatchObject({ npm: "10.9.0", channel: "lts" });
});

test("a layer of 0.3.0 knows that env and record ran, though they gave nothing", async () => {
  const { call, layersDir } = builds({ chain, types: LAUNCH_ONLY, ignore: ["npm"], record: () => ({}) });
  const files = { "tool.toml": released("0.3.0/layer-empty-notes.toml") };
  writeFiles(layersDir, files);
  restoreLayers(layersDir);
  expect([(await call({ env: () => ({}) })).state, filesIn(layersDir)]).toEqual(["kept", files]);
});

test.each(["0.1.0", "0.2.0", "0.3.0"])("the store of %s is read, and written as it was", (release) => {
  const { layersDir } = builds();
  const value = loaded(readLayerMetadata(Bundle, "store", { layersDir: join(root, "fixtures/released", release) }));
  writeStore(Bundle, value, { layersDir });
  expect(filesIn(layersDir)).toEqual({ "store.toml": released(`${release}/store.toml`) });
});

test("a cached layer of 0.2.0 knows its own env files, and its defaults", async () => {
  const { call, layersDir } = builds({ chain });
  const files = { "env/SHARED.override": "1", "env/OWN.override": "2", "env.launch/web/PORT.default": "80" };
  writeFiles(join(layersDir, "tool"), files);
  writeFiles(layersDir, { "tool.toml": released("0.2.0/layer-cached.toml") });
  const { state, path } = await call({ env: () => ({ all: { SHARED: "1" } }) });
  expect([state, filesIn(path)]).toEqual(["kept", { "env/SHARED.override": "1" }]);

  writeFiles(layersDir, { "tool.toml": released("0.2.0/layer-cached.toml") });
  const changed = only(v.object({ ...schema.entries, max_age: v.optional(v.number(), 30) }), { marker: "schema" });
  expect((await call({ chain: changed })).reason).toBe("max_age no longer has the default Infinity");
});
