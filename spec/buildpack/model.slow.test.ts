// Whatever builds came before, and whatever is left of them, a build must give the image of a cold build.
import fs from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { evolve } from "try-migrate";
import { cachedLayer } from "try-migrate/buildpack";
import * as v from "valibot";
import { expect, test, vi } from "vitest";
import { only, scratchFolder, writeFiles } from "../support/helpers.js";
import { platformIn } from "../support/lifecycle.js";
import { RUNS } from "../support/seed.js";
import { LAUNCH_ONLY, warnings } from "./builds.js";

const V1 = only(v.object({ tool: v.string(), home: v.string() }), { marker: "schema" });
const V2 = evolve(V1, { version: 2, rename: { tool: "release" } });
const MEDIA_TYPES = { cdx: "application/vnd.cyclonedx+json", spdx: "application/spdx+json" };
const NOTHING = { image: { layers: new Map() }, cache: { layers: new Map(), hasArchives: true } };

const [CACHED, LAUNCHED, UNCACHED] = [{}, { launch: true }, { launch: true, build: true, cache: false }];

/** A build is `USUAL` with some of `CHANGES`, and with types. */
const USUAL = { tool: "2", version: 2, name: "tool", sbom: "cdx", mode: "a", usesEnv: true };
const CHANGES = [{ tool: "1" }, { version: 1 }, { name: "old" }, { sbom: "spdx" }, { mode: "b" }, { usesEnv: false }];

function optionsFor({ tool, version, name, sbom, mode, usesEnv, types }) {
  return {
    name,
    types,
    renamedFrom: name === "tool" ? ["old"] : [],
    chain: version === 1 ? V1 : V2,
    metadata: version === 1 ? { tool } : { release: tool },
    install(dir) {
      writeFiles(dir, { [`home-${tool}`]: tool, ...(!usesEnv && { "env/MODE": "by hand" }) });
      fs.writeFileSync(`${dir}.sbom.${sbom}.json`, tool);
    },
    ignore: ["home"],
    record: (dir) => ({ home: fs.readdirSync(dir).find((entry) => entry.startsWith("home")) }),
    env: usesEnv ? (dir, { home }) => ({ all: { HOME: join(dir, home), MODE: { default: mode } } }) : undefined,
  };
}

function model() {
  warnings();
  const home = scratchFolder();
  for (const [format, type] of Object.entries(MEDIA_TYPES))
    writeFiles(home, { [`${format}/buildpack.toml`]: `buildpack.sbom-formats = ["${type}"]` });
  const { layersDir, start, exportBuild, filesInImage } = platformIn(home);
  const coldBuilds = new Map();

  async function run(build, remains) {
    start(remains);
    vi.stubEnv("CNB_BUILDPACK_DIR", join(home, build.sbom));
    const { state, metadata } = await cachedLayer({ layersDir, ...optionsFor(build) });
    const { image, cache } = exportBuild();
    const label = image.layers.get(build.name)?.metadata;
    // The cache counts too: later buildpacks read its folder, and later images get its SBOM.
    return {
      state,
      image,
      cache,
      outcome: { metadata, label, image: filesInImage(image), cache: filesInImage(cache) },
    };
  }

  async function cold(build) {
    const key = JSON.stringify(build);
    if (!coldBuilds.has(key)) coldBuilds.set(key, await run(build, NOTHING));
    return coldBuilds.get(key);
  }

  async function warm(build, { image }, { cache }, hasArchives, story) {
    const result = await run(build, { image, cache: { ...cache, hasArchives } });
    expect(result.outcome, story).toEqual((await cold(build)).outcome);
    return result;
  }

  return { cold, warm };
}

test.each(CHANGES)("after a build with %j left the image, the cache or both", async (change) => {
  const { cold, warm } = model();
  const pairs = [
    [change, {}],
    [{}, change],
    [change, change],
  ];
  for (const [ofImage, ofCache] of pairs)
    for (const inImage of [LAUNCHED, LAUNCH_ONLY])
      for (const inCache of [CACHED, LAUNCHED]) {
        const first = await cold({ ...USUAL, ...ofImage, types: inImage });
        const second = await cold({ ...USUAL, ...ofCache, types: inCache });
        const story = JSON.stringify({ ofImage, inImage, ofCache, inCache });
        await warm({ ...USUAL, types: LAUNCHED }, first, second, true, story);
        await warm({ ...USUAL, types: LAUNCH_ONLY }, first, second, false, story);
      }
});

test("in any series of builds, after which the same build again installs nothing", async () => {
  const { warm } = model();
  const anyStep = fc.record({
    changes: fc.subarray(
      CHANGES.filter(({ usesEnv }) => usesEnv === undefined),
      { maxLength: 2 },
    ),
    types: fc.constantFrom(CACHED, LAUNCHED, LAUNCH_ONLY, UNCACHED),
    // How many builds back the image and the cache were made. From before the first, there is none.
    imageAge: fc.nat(2),
    cacheAge: fc.nat(2),
    hasArchives: fc.boolean(),
  });
  const series = fc.array(anyStep, { minLength: 4, maxLength: 8 });
  // An author who gives `env` up again changes `install`, and has to say so in the metadata.
  const property = fc.asyncProperty(series, fc.nat(3), async (steps, takesUpEnvAt) => {
    const history = [];
    const earlier = (age) => history.at(-1 - age) ?? NOTHING;
    for (const [index, { changes, types, imageAge, cacheAge, hasArchives }] of steps.entries()) {
      const build = Object.assign({ ...USUAL, types, usesEnv: index >= takesUpEnvAt }, ...changes);
      history.push(await warm(build, earlier(imageAge), earlier(cacheAge), hasArchives));
      // The lifecycle restores nothing of a build layer that is not cached.
      if (index < steps.length - 1 || types === UNCACHED) continue;
      expect((await warm(build, earlier(0), earlier(0), true)).state).toBe("kept");
    }
  });
  await fc.assert(property, { numRuns: Math.ceil(RUNS / 10) });
});
