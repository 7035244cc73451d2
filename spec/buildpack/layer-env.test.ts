import fs from "node:fs";
import { join, relative } from "node:path";
import { layerEnv } from "try-migrate/buildpack";
import { expect, test, vi } from "vitest";
import { scratchFolder, thrown, writeFiles } from "../support/helpers.js";

function layerWith(files) {
  const path = scratchFolder();
  writeFiles(path, files);
  return path;
}

test("the standard folders come first, then env/, then env.build/", () => {
  const path = layerWith({
    "bin/tool": "",
    "lib/a.so": "",
    "include/a.h": "",
    "pkgconfig/a.pc": "",
    "env/PATH.prepend": "/all",
    "env/PATH.delim": ":",
    "env.build/PATH.prepend": "/build:",
    "env.launch/PATH": "/launch",
  });
  const base = Object.freeze({ PATH: "/bin", CPATH: "", GONE: undefined });
  expect(layerEnv(relative(".", path), base)).toStrictEqual({
    PATH: `/build:/all:${path}/bin:/bin`,
    LD_LIBRARY_PATH: `${path}/lib`,
    LIBRARY_PATH: `${path}/lib`,
    CPATH: `${path}/include`,
    PKG_CONFIG_PATH: `${path}/pkgconfig`,
  });
});

test.each([
  [{ A: "new\n" }, "old", "new\n"],
  [{ "A.override": "" }, "old", ""],
  [{ "A.default": "new" }, "old", "old"],
  [{ "A.default": "new" }, "", "new"],
  [{ "A.append": "z", "A.prepend": "a" }, "m", "amz"],
  [{ "A.append": "z", "A.prepend": "a", "A.delim": ", " }, "m", "a, m, z"],
  [{ "A.append": "z", "A.delim": ":" }, undefined, "z"],
  [{ "A.append": "z", "A.default": "d" }, undefined, "z"],
  [{ "A.append": "z", "A.override": "o", "A.prepend": "a" }, "m", "ao"],
  [{ "A.": "a" }, "m", "a:m"],
  [{ "A.unknown": "x", "A.override.bak": "x", "A/override": "x", "A.delim": ":" }, undefined, undefined],
])("%j turns %j into %j", (files, before, after) => {
  const path = scratchFolder();
  writeFiles(join(path, "env"), files);
  expect(layerEnv(path, { A: before })).toEqual({ A: after });
});

test("it starts from process.env, and leaves that alone", () => {
  vi.stubEnv("LAYER_TEST", "1");
  const path = layerWith({ "env/LAYER_TEST.append": "2", "env/__proto__": "p", "env/constructor.default": "c" });
  fs.symlinkSync("LAYER_TEST.append", join(path, "env/LINKED"));
  const added = { LAYER_TEST: "12", LINKED: "2", ["__proto__"]: "p", constructor: "c" };
  expect(Object.entries(layerEnv(path)).sort()).toEqual(Object.entries({ ...process.env, ...added }).sort());
  expect(process.env.LAYER_TEST).toBe("1");
});

test("what it cannot apply is refused", () => {
  const path = layerWith({ "env/A": Uint8Array.of(0xff) });
  expect(thrown(() => layerEnv(path), "parse").message).toContain("env/A: Not valid UTF-8");
  expect(thrown(() => layerEnv(join(path, "absent")), "not-found").message).toContain("absent has no folder");
  expect(() => layerEnv({ path })).toThrow("Expected the path of a layer's folder");
  expect(() => layerEnv(path, ["A=1"])).toThrow("Expected an environment");
});
