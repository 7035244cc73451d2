import fs from "node:fs";
import { evolve } from "try-migrate";
import * as v from "valibot";
import { describe, expect, test, vi } from "vitest";
import { only, writeFiles } from "../support/helpers.js";
import { builds, filesIn, LAUNCH_ONLY } from "./builds.js";

const chainWith = (npm) => only(v.object({ tool: v.string(), npm, at: v.optional(v.number()) }), { marker: "v" });

describe("record", () => {
  const recording = {
    ignore: ["npm", "at"],
    install: (dir) => writeFiles(dir, { npm: "10" }),
    record: async (dir) => ({ npm: fs.readFileSync(`${dir}/npm`, "utf8") }),
  };

  test.each([
    ["optional", v.optional(v.string()), {}],
    ["required", v.string(), {}],
    ["defaulted", v.optional(v.string(), "unknown"), {}],
    ["given beforehand", v.string(), { npm: "" }],
    ["transformed", v.pipe(v.string(), v.transform(Number)), {}],
  ])("a key that is %s lasts as long as the layer", async (_, npm, given) => {
    const { build, metadata } = builds({ ...recording, chain: chainWith(npm), types: LAUNCH_ONLY });
    for (const at of [1, 2, 3]) {
      expect((await build({ metadata: { tool: "1", at, ...given } })).state).toBe(at === 1 ? "created" : "kept");
      expect(metadata()).toMatchObject({ npm: "10", at });
    }
    await build({ metadata: { tool: "2", ...given }, record: () => ({ npm: "11" }) });
    expect(metadata().npm).toBe("11");
  });

  test("env is not asked about a layer whose folder is lost, but about the new one", async () => {
    const env = (dir) => ({ all: { NPM: fs.readFileSync(`${dir}/npm`, "utf8") } });
    const { build, call } = builds({ ...recording, chain: chainWith(v.string()), types: { build: true }, env });
    fs.rmSync((await build()).path, { recursive: true });
    const { reason, path } = await call();
    expect([reason, filesIn(path)["env/NPM.override"]]).toEqual(["its folder was not restored", "10"]);
  });

  test("a recorded value follows its key through a migration", async () => {
    const chain = chainWith(v.string());
    const { build, metadata } = builds({ ...recording, chain });
    await build({ metadata: { tool: "1", at: 1 } });
    const renamed = { chain: evolve(chain, { version: 2, rename: { npm: "pm" } }), ignore: ["pm", "at"] };
    for (const at of [2, 3]) {
      expect((await build({ ...renamed, metadata: { tool: "1", pm: "", at } })).state).toBe("kept");
      expect(metadata()).toMatchObject({ pm: "10", at });
    }
  });

  test("a recorded value that does not go with the new metadata clears the layer", async () => {
    const fields = v.object({ tool: v.string(), npm: v.optional(v.string()) });
    const chain = only(
      v.pipe(
        fields,
        v.check(({ tool, npm = tool }) => tool === npm),
      ),
    );
    const { build } = builds({ chain, ignore: ["npm"] });
    await build({ record: () => ({ npm: "1" }) });
    expect((await build({ metadata: { tool: "2" }, record: () => ({ npm: "2" }) })).state).toBe("cleared");
  });

  test.each([
    [() => ({ tool: "2" }), 'record gave "tool"'],
    [() => {}, "record must return an object"],
    [() => ({ npm: 10 }), "npm"],
    [() => ({}), "npm: missing key"],
    [() => Promise.reject(new Error("no npm")), "no npm"],
  ])("a failure leaves no metadata %#", async (record, message) => {
    const { call, layersDir } = builds({ ...recording, chain: chainWith(v.string()) });
    await expect(call({ record })).rejects.toThrow(message);
    expect(fs.readdirSync(layersDir)).toEqual(["tool"]);
  });

  test.each([[{ tool: 1 }], [{ tool: "2", at: "noon" }], [{ tool: "2", at: Infinity }]])(
    "%j is refused before anything is touched, though a required key is still to come",
    async (metadata) => {
      const { build, call, layersDir } = builds({ ...recording, chain: chainWith(v.string()) });
      await build();
      const before = filesIn(layersDir);
      await expect(call({ metadata })).rejects.toMatchObject({ code: "invalid-value" });
      expect(filesIn(layersDir)).toEqual(before);
    },
  );
});

describe("the metadata that a layer holds", () => {
  const chain = only(
    v.object({
      tool: v.pipe(v.string(), v.transform(Number)),
      channel: v.optional(v.string(), "lts"),
      homes: v.optional(v.record(v.string(), v.string())),
    }),
  );
  const recording = { ignore: ["homes"], record: () => ({ homes: { jre: "jre-2", jdk: "jdk-2" } }) };
  const env = (_, { tool, homes = {} }) => ({ all: { HOMES: `${tool}: ${Object.values(homes)}` } });

  test.each([[{ launch: true }], [LAUNCH_ONLY]])("reaches env and the result of %j, cold or warm", async (types) => {
    const { build, filesInImage } = builds({ chain, types, env, ...recording });
    const metadata = { tool: 1, channel: "lts", homes: { jdk: "jdk-2", jre: "jre-2" } };
    for (const state of ["created", "kept", "kept"]) {
      expect(await build()).toMatchObject({ state, metadata });
      expect(filesInImage()).toEqual({ "tool/env/HOMES.override": "1: jdk-2,jre-2" });
    }
  });

  test("is the new one for a layer that verify clears", async () => {
    const { build, filesInImage } = builds({ chain, types: { launch: true }, env, ...recording });
    await build();
    await build({ verify: () => "it is stale", record: () => ({ homes: { jdk: "jdk-3" } }) });
    expect(filesInImage()).toEqual({ "tool/env/HOMES.override": "1: jdk-3" });
  });

  test("is not lacking because record is new", async () => {
    const { build } = builds({ chain, env });
    await build();
    const states = [];
    for (const _ of [1, 2]) states.push((await build({ ...recording, record: () => ({}) })).state);
    expect(states).toEqual(["cleared", "kept"]);
  });

  test("is not changed by what env does to it", async () => {
    const { build, metadata } = builds({ metadata: { tool: "1" } });
    const layer = await build({ env: (_, given) => ({ all: { A: String(delete given.tool) } }) });
    expect([layer.metadata, metadata().tool]).toEqual([{ tool: "1" }, "1"]);
  });

  test("does not vouch for a layer whose env failed", async () => {
    const { call, layersDir } = builds({ chain, ...recording });
    await expect(call({ env: () => ({ all: { A: 1 } }) })).rejects.toThrow("must be a string");
    expect(fs.readdirSync(layersDir)).toEqual(["tool"]);
  });
});

describe("verify", () => {
  test("runs only for a layer that would be kept, and its string clears it", async () => {
    const [verify, install] = [vi.fn(), vi.fn()];
    const { build } = builds({ verify, install, metadata: { tool: "2" } });
    await build({ metadata: { tool: "1" } });
    await build();
    const { state, path } = await build();
    expect([state, verify.mock.calls]).toEqual(["kept", [[{ tool: "2" }, path]]]);
    const decision = { state: "cleared", reason: "it is stale", previous: { tool: "2" } };
    expect(await build({ verify: async () => "it is stale" })).toMatchObject(decision);
    expect(install).toHaveBeenLastCalledWith(path, decision);
    expect(await build({ verify: () => "" })).toMatchObject({ state: "cleared", reason: "verify refused it" });
  });

  test("sees a renamed layer in its new place", async () => {
    const { build } = builds({ install: (dir) => writeFiles(dir, { payload: "" }) });
    await build({ name: "old" });
    const verify = (_, dir) => (fs.existsSync(`${dir}/payload`) ? undefined : "it is gone");
    expect((await build({ renamedFrom: ["old"], verify })).state).toBe("kept");
  });

  test.each([
    [() => false, "verify must return a reason"],
    [() => Promise.reject(new Error("offline")), "offline"],
  ])("a failure leaves the layer alone %#", async (verify, message) => {
    const { build, call, layersDir } = builds({ install: (dir) => writeFiles(dir, { payload: "" }) });
    await build();
    const before = filesIn(layersDir);
    await expect(call({ verify })).rejects.toThrow(message);
    expect(filesIn(layersDir)).toEqual(before);
  });
});
