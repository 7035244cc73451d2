import fs from "node:fs";
import { join } from "node:path";
import { toml } from "try-migrate";
import { cachedLayer } from "try-migrate/buildpack";
import * as v from "valibot";
import { vi } from "vitest";
import { only, scratchFolder } from "../support/helpers.js";
import { platformIn } from "../support/lifecycle.js";

export const LAUNCH_ONLY = { launch: true, cache: false };

const chain = only(v.object({ tool: v.string() }));

/** A series of builds of the layer `tool`. `call` is `cachedLayer` alone; `build` runs the lifecycle after it. */
export function builds(common = {}) {
  const platform = platformIn(scratchFolder());
  const { layersDir, finish } = platform;
  const warned = warnings();
  const call = (options = {}) =>
    cachedLayer({ name: "tool", layersDir, chain, metadata: { tool: "1" }, install() {}, ...common, ...options });
  async function build(options = {}) {
    const layer = await call(options);
    finish();
    return layer;
  }
  const metadata = () => toml.parse(fs.readFileSync(join(layersDir, "tool.toml"), "utf8")).metadata;
  return { ...platform, call, build, metadata, warned };
}

/** Collects the process warnings from now until the test ends, and keeps them out of its output. */
export function warnings() {
  const messages = [];
  vi.spyOn(process, "emitWarning").mockImplementation((message) => messages.push(message));
  return messages;
}

/** The content of every file below a folder, by its path. */
export function filesIn(folder) {
  const paths = fs.readdirSync(folder, { recursive: true }).filter((path) => fs.lstatSync(join(folder, path)).isFile());
  return Object.fromEntries(paths.map((path) => [path, fs.readFileSync(join(folder, path), "utf8")]));
}
