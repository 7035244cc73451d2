import { defineVersion } from "try-migrate";
import { cachedLayer, readTarget, Target } from "try-migrate/buildpack";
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

test("verify and env take only what they can act on", () => {
  const whole = { ...common, metadata: { ...metadata, npm: "10" } };
  cachedLayer<typeof chain>({ ...whole, verify() {} });
  // @ts-expect-error A boolean is no reason.
  cachedLayer({ ...whole, verify: () => false });
  // @ts-expect-error A value is a string.
  cachedLayer({ ...whole, env: () => ({ all: { PORT: 80 } }) });
});
