import fs from "node:fs";
import { join } from "node:path";
import { json, toml } from "try-migrate";
import { cachedLayer, readLayerMetadata, writeStore } from "try-migrate/buildpack";
import { restoreLayers } from "try-migrate/test";
import * as v from "valibot";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { Hidden, loaded, next, only, refused, scratchFolder, thrown } from "../support/helpers.js";
import { run, runScript, scriptArgs } from "../support/processes.js";

const V1 = only(v.object({ old: v.string() }));
const chain = next(
  V1,
  v.object({ node: v.string(), at: v.optional(v.number()) }),
  ({ old }) => ({ node: old || null.x }),
  { marker: "v" },
);
const Anything = only(v.looseObject({}));

let layersDir;
let install;
const at = (path) => join(layersDir, path);
const listing = (path = "") => fs.readdirSync(at(path)).sort();
const written = () => toml.parse(fs.readFileSync(at("node.toml"), "utf8"));
const build = (options) =>
  cachedLayer({ name: "node", chain, metadata: { node: "22" }, layersDir, install, ...options });

function restored(text, name = "node") {
  fs.mkdirSync(at(name));
  fs.writeFileSync(at(`${name}/stale`), "");
  fs.writeFileSync(at(`${name}.sbom.cdx.json`), "");
  if (text !== undefined) fs.writeFileSync(at(`${name}.toml`), text);
}

beforeEach(() => {
  layersDir = scratchFolder();
  install = vi.fn((dir) => fs.writeFileSync(join(dir, "fresh"), ""));
});

test("creates a layer, with types and metadata", async () => {
  vi.stubEnv("CNB_LAYERS_DIR", layersDir);
  expect(await build({ layersDir: undefined, types: { launch: true } })).toMatchObject({
    state: "created",
    path: at("node"),
  });
  vi.unstubAllEnvs();
  expect(written()).toEqual({ types: { launch: true, build: false, cache: true }, metadata: { v: 2, node: "22" } });
});

test("keeps a layer whose migrated metadata is equal, apart from ignore", async () => {
  restored('[metadata]\nold = "22"');
  expect(await build({ metadata: { node: "22", at: 5 }, ignore: ["at"] })).toMatchObject({
    state: "kept",
    previous: { node: "22" },
  });
  expect([listing(), listing("node")]).toEqual([["node", "node.sbom.cdx.json", "node.toml"], ["stale"]]);
  expect(written()).toMatchObject({ types: { cache: true }, metadata: { v: 2, node: "22", at: 5 } });
  expect(install).not.toHaveBeenCalled();
});

test.each([
  ['[metadata]\nv = 2.0\nnode = "20"\nat = 1', 'node changed from "20" to "22", at was removed (it was 1)'],
  ['[metadata]\nold = ""', "could not be migrated: The migration from version 1 to 2 failed"],
  ["[metadata]\nv = 3.0", "from a newer buildpack"],
  [
    '[metadata]\nv = 2\nNode = "22"',
    'unreadable: The document fits no version. Closest is version 2: Node: unknown key; did you mean "node"?',
  ],
  ["[metadata", "unreadable: Not valid TOML at line 1"],
  [Uint8Array.of(0xff), "unreadable: Not valid UTF-8"],
  ["metadata = 1", "unreadable"],
  ["", "it has no metadata"],
  [undefined, "it has no metadata"],
])("clears a layer with %j, and says why", async (text, reason) => {
  restored(text);
  const layer = await build();
  expect(layer).toMatchObject({ state: "cleared", reason: expect.stringContaining(reason) });
  expect(layer.reason).not.toContain("\n");
  expect([listing(), listing("node")]).toEqual([["node", "node.toml"], ["fresh"]]);
});

test("compares values, but trusts no two instances that show nothing", async () => {
  const hidden = only(
    v.object({
      a: v.pipe(
        v.string(),
        v.transform((text) => new Hidden(text)),
      ),
      b: v.optional(v.number(), 1),
    }),
  );
  const states = [];
  for (const a of ["x", "x", "y"]) states.push((await build({ chain: hidden, metadata: { a } })).state);
  const defaulted = only(v.object({ b: v.optional(v.number(), 1) }));
  for (const metadata of [{}, { b: 1 }]) states.push((await build({ chain: defaulted, metadata })).state);
  expect(states).toEqual(["created", "kept", "cleared", "cleared", "kept"]);
});

test("versions that only their formats tell apart are not confused", async () => {
  const Time = v.object({ t: v.number() });
  restored("[metadata]\nt = 5");
  const head = next(only(Time), Time, (old) => ({ t: old.t * 1000 }), { format: json });
  expect((await build({ chain: head, metadata: { t: 5 } })).state).toBe("cleared");
});

test("a layers folder that cannot be used gives io", async () => {
  fs.writeFileSync(at("file"), "");
  await expect(build({ layersDir: at("file") })).rejects.toMatchObject({ code: "io", cause: { code: "ENOTDIR" } });
});

describe("an install that does not finish leaves no metadata", () => {
  test("when it fails", async () => {
    restored('[metadata]\nold = "20"');
    await expect(build({ install: () => Promise.reject(new Error("offline")) })).rejects.toThrow("offline");
    expect(listing()).toEqual(["node"]);
  });

  test("when it is killed", async () => {
    restored('[metadata]\nold = "20"');
    const script = `await buildpack.cachedLayer({ name: "node", layersDir: path, metadata: {}, install: () => process.kill(process.pid, "SIGKILL"),
      chain: core.defineVersion({ version: 1, schema: v.object({}) }) })`;
    expect(run(process.execPath, scriptArgs(script, layersDir)).signal).toBe("SIGKILL");
    expect((await build({ metadata: { node: "20" } })).state).toBe("cleared");
  });
});

describe("the platform", () => {
  async function twice(first, second = first) {
    await build(first);
    restoreLayers(layersDir);
    return build(second);
  }

  test("a launch-only layer is kept by leaving no folder", async () => {
    expect((await twice({ types: { launch: true, cache: false } })).state).toBe("kept");
    expect([listing(), written().types.launch]).toEqual([["node.toml"], true]);
  });

  test("any other layer needs its folder", async () => {
    const layer = await twice({ types: { launch: true, cache: false } }, { types: { launch: true } });
    expect([layer.state, layer.reason, listing("node")]).toEqual(["cleared", "its folder was not restored", ["fresh"]]);
  });

  test("renamedFrom takes over the folder, the metadata and the SBOM", async () => {
    restored('[metadata]\nold = "22"', "nodejs");
    expect(await build({ renamedFrom: ["absent", "nodejs"] })).toMatchObject({
      state: "kept",
      reason: expect.stringContaining("nodejs"),
    });
    expect([listing(), listing("node")]).toEqual([["node", "node.sbom.cdx.json", "node.toml"], ["stale"]]);
  });

  test("a renamed launch-only layer is installed again", async () => {
    const types = { launch: true, cache: false };
    expect((await twice({ types, name: "nodejs" }, { types, renamedFrom: ["nodejs"] })).state).toBe("cleared");
  });

  test("exec-env is written, and hidden from the schema", async () => {
    expect((await twice({ execEnv: ["test"] }, { execEnv: ["production"] })).state).toBe("kept");
    expect(written().metadata["exec-env"]).toEqual(["production"]);
    expect(loaded(readLayerMetadata(chain, "node", { layersDir }))).toEqual({ node: "22" });
  });

  test.each([
    [Anything, {}],
    [Anything, { bytes: 48211968, ms: 1705322812123, ratio: 0.5, list: [], table: {}, tools: [{ major: 22 }] }],
    [only(v.object({ a: v.number() }), { format: json, marker: "v" }), { a: 1 }],
    [
      only(
        v.object({
          a: v.pipe(
            v.union([v.date(), v.string()]),
            v.transform((a) => new Date(a)),
          ),
        }),
      ),
      { a: new Date(1500) },
    ],
  ])("metadata survives the lifecycle %#", async (chain, metadata) => {
    expect((await twice({ chain, metadata })).state).toBe("kept");
  });

  test.each([
    [{ in: { key: new Date(0) } }, "in.key: a date comes back as a string; store it as a string"],
    [{ key: [2n ** 60n] }, "key.0: a bigint"],
    [{ key: Infinity }, "key: Infinity has no JSON form"],
    [{ key: Number.NaN }, "key: NaN has no JSON form"],
    [{ key: null }, "key: null would be dropped"],
    [{ key: -0 }, "key: -0 would read back as 0"],
    [{ key: "\ud800" }, 'key: "\\ud800" would read back'],
    [{ "exec-env": [] }, "use the execEnv option"],
    [{ "try-migrate-notes": {} }, "this key belongs to cachedLayer"],
  ])("metadata that would not is refused first %#", async (metadata, advice) => {
    restored("");
    await expect(build({ chain: Anything, metadata })).rejects.toMatchObject({
      code: "invalid-value",
      message: expect.stringContaining(advice),
    });
    expect(listing("node")).toEqual(["stale"]);
  });

  test("a store.toml that cannot be written gives io, and leaves nothing behind", () => {
    fs.mkdirSync(at("store.toml"));
    expect(thrown(() => writeStore(V1, { old: "22" }, { layersDir }), "io").message).toContain("it is a folder");
    expect(listing()).toEqual(["store.toml"]);
  });

  test("store.toml holds only metadata", () => {
    refused(readLayerMetadata(chain, "store", { layersDir }), "not-found");
    writeStore(V1, { old: "22" }, { layersDir });
    expect(fs.readFileSync(at("store.toml"), "utf8")).toBe('[metadata]\nold = "22"\n');
    restoreLayers(layersDir);
    expect(readLayerMetadata(chain, "store", { layersDir })).toMatchObject({ value: { node: "22" }, migrated: true });
    thrown(() => writeStore(Anything, { at: new Date() }, { layersDir }), "invalid-value");
  });
});

describe("nothing outside the layer is touched", () => {
  test.each(["", ".", "..", "../x", "a/b", "a\\b", "/x", "a\0", "build", "launch", "store", "store.toml", undefined])(
    "%j is no name",
    async (name) => {
      await expect(build({ name })).rejects.toThrow("cannot name a layer");
      await expect(build({ renamedFrom: [name ?? ""] })).rejects.toThrow("cannot name a layer");
      expect(listing()).toEqual([]);
    },
  );

  test("through links", async () => {
    const outside = scratchFolder();
    fs.writeFileSync(join(outside, "file"), '[metadata]\nold = "22"');
    fs.symlinkSync(outside, at("node"));
    fs.symlinkSync(join(outside, "file"), at("node.toml"));
    expect((await build()).state).toBe("cleared");
    fs.symlinkSync(outside, at("node/link"));
    await build({ metadata: { node: "24" } });
    expect([fs.readdirSync(outside), fs.readFileSync(join(outside, "file"), "utf8")]).toEqual([
      ["file"],
      '[metadata]\nold = "22"',
    ]);
  });

  test("through a link in place of a kept layer's file", async () => {
    const outside = join(scratchFolder(), "file");
    fs.writeFileSync(outside, '[metadata]\nold = "22"');
    fs.mkdirSync(at("node"));
    fs.symlinkSync(outside, at("node.toml"));
    expect([(await build()).state, fs.readFileSync(outside, "utf8")]).toEqual(["kept", '[metadata]\nold = "22"']);
  });

  test("while read-only folders are cleared", () => {
    fs.chmodSync(layersDir, 0o777);
    const script = `dropRoot();
      fs.mkdirSync(path + "/node/a/b", { recursive: true });
      fs.mkdirSync(path + "/outside", 0o555);
      fs.symlinkSync(path + "/outside", path + "/node/a/b/link");
      for (const [folder, mode] of [["node/a/b", 0o555], ["node/a", 0], ["node", 0o555]]) fs.chmodSync(path + "/" + folder, mode);
      await buildpack.cachedLayer({ name: "node", layersDir: path, metadata: {}, install() {},
        chain: core.defineVersion({ version: 1, schema: v.object({}) }) })`;
    runScript(script, layersDir);
    expect([listing("node"), fs.statSync(at("outside")).mode & 0o200]).toEqual([[], 0]);
  });
});
