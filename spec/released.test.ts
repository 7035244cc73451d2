// What earlier releases stored must open whole in every later one.
import { join } from "node:path";
import { readLayerMetadata } from "try-migrate/buildpack";
import { loadFileSync } from "try-migrate/file";
import { expect, test } from "vitest";
import Metadata from "../fixtures/bundle-layer/chain.ts";
import { root } from "./support/processes.js";

const layersDir = join(root, "fixtures/released/0.1.0");
const value = {
  os: { name: "ubuntu", version: "24.04" },
  arch: "arm64",
  ruby_version: "3.4.1",
  digests: { "Gemfile.lock": "c803e6f9" },
};

test.each([
  ["marker", () => loadFileSync(Metadata, join(layersDir, "marker.toml"))],
  ["envelope", () => loadFileSync(Metadata, join(layersDir, "envelope.bin"), { id: 7 })],
  ["layer file", () => readLayerMetadata(Metadata, "layer", { layersDir })],
  ["store", () => readLayerMetadata(Metadata, "store", { layersDir })],
])("the %s of 0.1.0", (_, load) => {
  expect(load()).toStrictEqual({ ok: true, value, version: 3, migrated: false });
});
