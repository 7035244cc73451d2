// What earlier releases stored must open whole in every later one.
import { join } from "node:path";
import { readLayerMetadata } from "try-migrate/buildpack";
import { loadFileSync } from "try-migrate/file";
import { describe, expect, test } from "vitest";
import Metadata from "../fixtures/bundle-layer/chain.ts";
import { loaded, only } from "./support/helpers.js";
import { root } from "./support/processes.js";

const value = {
  os: { name: "ubuntu", version: "24.04" },
  arch: "arm64",
  ruby_version: "3.4.1",
  digests: { "Gemfile.lock": "c803e6f9" },
};

describe.each(["0.1.0", "0.2.0", "0.3.0"])("%s", (release) => {
  const layersDir = join(root, "fixtures/released", release);
  test.each([
    ["marker", () => loadFileSync(Metadata, join(layersDir, "marker.toml"))],
    ["envelope", () => loadFileSync(Metadata, join(layersDir, "envelope.bin"), { id: 7 })],
    ["layer file", () => readLayerMetadata(Metadata, "layer", { layersDir })],
    ["store", () => readLayerMetadata(Metadata, "store", { layersDir })],
  ])("its %s", (_, load) => {
    expect(load()).toStrictEqual({ ok: true, value, version: 3, migrated: false });
  });
});

test.each(["0.2.0", "0.3.0"])("a marker inside a table, of %s", (release) => {
  const head = only(Metadata.schema, { version: 3, marker: { key: ["file", "format"] } });
  expect(loaded(loadFileSync(head, join(root, "fixtures/released", release, "marker-in-table.toml")))).toStrictEqual(
    value,
  );
});
