import { defineVersion, type Result } from "try-migrate";
import { cachedLayer, readLayerMetadata, readTarget, Target, writeStore } from "try-migrate/buildpack";
import * as v from "valibot";
import { expectTypeOf, test } from "vitest";
import type { Platform } from "../support/lifecycle.js";

declare const { layersDir }: Platform;
const chain = defineVersion({ version: 1, schema: v.object({ node: v.string(), npm: v.string(), target: Target }) });
const common = { name: "node", layersDir, chain, install() {} };
const metadata = { node: "22", target: readTarget() };

test("record may give what metadata lacks", async () => {
  const layer = await cachedLayer({
    ...common,
    metadata,
    ignore: ["npm"],
    record: async (dir) => ({ npm: dir }),
    verify: (previous, dir) => (previous.npm === dir ? "it is odd" : undefined),
    env: (dir) => ({ all: { A: dir }, process: { web: { B: { append: "b", delim: " " } } } }),
  });
  expectTypeOf(layer.previous).toEqualTypeOf<{ node: string; npm: string; target: Target } | undefined>();
  // @ts-expect-error Nothing gives npm.
  cachedLayer({ ...common, metadata, ignore: ["npm"] });
  // @ts-expect-error npm is not in ignore.
  cachedLayer({ ...common, metadata, ignore: ["node"], record: () => ({ node: "" }) });
  // @ts-expect-error npm is a string.
  cachedLayer({ ...common, metadata, ignore: ["npm"], record: () => ({ npm: 10 }) });
});

test("env and the result get the value, and writes take the stored form", async () => {
  const Sized = defineVersion({ version: 1, schema: v.object({ size: v.pipe(v.string(), v.transform(Number)) }) });
  const layer = await cachedLayer({
    ...common,
    chain: Sized,
    metadata: {},
    ignore: ["size"],
    record: () => ({ size: "1" }),
    env(_, held) {
      expectTypeOf(held).toEqualTypeOf<{ size: number }>();
      return {};
    },
  });
  expectTypeOf(layer.metadata).toEqualTypeOf<{ size: number }>();
  expectTypeOf(readLayerMetadata(Sized, "store", { version: 1 })).toEqualTypeOf<Result<{ size: number }>>();
  const stored = readLayerMetadata(Sized, "store", { layersDir, as: "stored" });
  expectTypeOf(stored).toEqualTypeOf<Result<{ size: string }>>();
  if (stored.ok) writeStore(Sized, stored.value, { force: true });
});

test("verify and env take only what they can act on", () => {
  const whole = { ...common, metadata: { ...metadata, npm: "10" } };
  cachedLayer<typeof chain>({ ...whole, verify() {} });
  // @ts-expect-error A boolean is no reason.
  cachedLayer({ ...whole, verify: () => false });
  // @ts-expect-error A value is a string.
  cachedLayer({ ...whole, env: () => ({ all: { PORT: 80 } }) });
});
