import fs from "node:fs";
import { join } from "node:path";
import { loadFileSync, migrateFileSync, saveFileSync, updateFileSync } from "try-migrate/file";
import * as v from "valibot";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { loaded, only, refused, scratchFolder, writeFiles } from "../support/helpers.js";
import { canBind, mountedFile } from "./mounts.js";
import { CHAIN } from "./old-file.js";

const read = (path) => fs.readFileSync(path, "utf8");
const overwrite = { whenMounted: "overwrite" };

describe.runIf(canBind)("on a bind mount", () => {
  test("each write reaches the file of the host, and only a backup stays", () => {
    const { host, folder, inContainer } = mountedFile('# mine\nold = "x"\n');
    const { stdout, stderr } = inContainer(`${CHAIN}
      const options = { whenMounted: "overwrite" };
      const show = () => console.log(JSON.stringify(fs.readFileSync(path, "utf8")));
      await file.migrateFile(V2, path, options).then(show);
      await file.updateFile(V2, path, () => ({ new: "much longer" }), options).then(show);
      file.saveFileSync(V2, path, { new: "y" }, options);`);
    expect([stdout, stderr]).toEqual(['"# mine\\nnew = \\"x\\"\\n"\n"# mine\\nnew = \\"much longer\\"\\n"\n', ""]);
    expect([read(host), fs.readdirSync(folder)]).toEqual(['new = "y"\n', ["a.toml", "a.toml.v1.bak"]]);
  });

  test("a read-only one gives io and the value, and leaves nothing", () => {
    const { host, folder, inContainer } = mountedFile('old = "x"\n', "ro");
    const { stdout } = inContainer(`${CHAIN}
      const { error } = file.migrateFileSync(V2, path, { whenMounted: "overwrite" });
      console.log(error.code, error.cause.code, error.value.new);`);
    expect([stdout, read(host), fs.readdirSync(folder)]).toEqual(["io EROFS x\n", 'old = "x"\n', ["a.toml"]]);
  });

  test("in a read-only folder the old bytes could not be kept, and the error says so", () => {
    const { host, folder, inContainer } = mountedFile('old = "x"\n');
    fs.chmodSync(host, 0o666);
    fs.chmodSync(folder, 0o755);
    const { stdout } = inContainer(`dropRoot(); ${CHAIN}
      console.log(file.migrateFileSync(V2, path, { whenMounted: "overwrite" }).error.message);`);
    expect([stdout, read(host)]).toEqual([expect.stringMatching(/EACCES.*folder must be writable too/), 'old = "x"\n']);
  });
});

describe("where the rename gives EBUSY", () => {
  const Pair = only(v.object({ a: v.number(), b: v.optional(v.number()) }));
  const [OLD, NEW, MIXED] = ["a = 1\nb = 1\n", "a = 2\nb = 2\n", "a = 2\nb = 1\n"];
  const fail = (code) => {
    throw Object.assign(new Error(`${code}: broken`), { code });
  };
  const change = () => ({ a: 2, b: 2 });
  let folder;
  let path;
  const state = () => [read(path), ...fs.readdirSync(folder)];
  const interrupted = (text) =>
    writeFiles(folder, { "a.toml": text, "a.toml.try-migrate.old": OLD, "a.toml.try-migrate.new": NEW });

  beforeEach(() => {
    folder = scratchFolder();
    path = join(folder, "a.toml");
    fs.writeFileSync(path, OLD);
    const { renameSync } = fs;
    vi.spyOn(fs, "renameSync").mockImplementation((from, to) => (to === path ? fail("EBUSY") : renameSync(from, to)));
  });

  test("any other failure of the rename is still io", () => {
    fs.renameSync.mockImplementation(() => fail("EIO"));
    refused(updateFileSync(Pair, path, change, overwrite), "io");
    expect(state()).toEqual([OLD, "a.toml"]);
  });

  test("a write that fails halfway is undone", () => {
    const { writeSync } = fs;
    let writes = 0;
    vi.spyOn(fs, "writeSync").mockImplementation((fd, bytes, offset, length, position) => {
      if (typeof position !== "number" || ++writes > 2) return writeSync(fd, bytes, offset, length, position);
      return writes === 1 ? writeSync(fd, bytes, offset, 6, position) : fail("ENOSPC");
    });
    expect(refused(updateFileSync(Pair, path, change, overwrite), "io").message).toContain("ENOSPC");
    expect(state()).toEqual([OLD, "a.toml"]);
  });

  test("an editor's save while the journal is written stays", () => {
    const mounted = fs.renameSync.getMockImplementation();
    fs.renameSync.mockImplementation((from, to) => {
      if (to.endsWith(".old")) fs.writeFileSync(path, "a = 9\n");
      mounted(from, to);
    });
    refused(updateFileSync(Pair, path, change, overwrite), "conflict");
    expect(state()).toEqual(["a = 9\n", "a.toml"]);
  });

  test("a half-written file is read as it was, and the next write mends it even if it changes nothing", () => {
    interrupted(MIXED);
    for (const load of [loadFileSync, migrateFileSync]) expect(loaded(load(Pair, path))).toEqual({ a: 1, b: 1 });
    loaded(updateFileSync(Pair, path, () => {}));
    expect(state()).toEqual([OLD, "a.toml"]);
  });

  /** Runs `before` and `after` around the reading of the file, each time that it is opened. */
  function aroundRead(before, after) {
    const { openSync, closeSync } = fs;
    let reader;
    vi.spyOn(fs, "openSync").mockImplementation((name, flags, mode) => {
      if (name !== path || flags !== "r") return openSync(name, flags, mode);
      before();
      reader = openSync(name, flags, mode);
      return reader;
    });
    vi.spyOn(fs, "closeSync").mockImplementation((fd) => {
      closeSync(fd);
      if (fd !== reader) return;
      reader = undefined;
      after();
    });
  }

  test.each([
    ["began before", true],
    ["begins during", false],
  ])("a write that %s a read, and ends just after it, gives the reader no mixture", (_, hasBegun) => {
    const begin = () => interrupted(MIXED);
    const end = () => {
      fs.writeFileSync(path, NEW);
      for (const ending of ["old", "new"]) fs.rmSync(`${path}.try-migrate.${ending}`);
    };
    if (hasBegun) begin();
    fs.utimesSync(path, 1, 1);
    aroundRead(
      vi.fn().mockImplementationOnce(() => hasBegun || begin()),
      vi.fn().mockImplementationOnce(end),
    );
    expect(loaded(loadFileSync(Pair, path))).toEqual({ a: 2, b: 2 });
  });

  test("a file that changes during every read is refused", () => {
    aroundRead(
      () => {},
      () => fs.appendFileSync(path, "\n"),
    );
    refused(loadFileSync(Pair, path), "conflict");
  });

  test("the journal is found through a link", () => {
    interrupted(MIXED);
    const link = join(scratchFolder(), "link");
    fs.symlinkSync(path, link);
    expect(loaded(loadFileSync(Pair, link))).toEqual({ a: 1, b: 1 });
  });

  test("a file that a person has mended counts, and the old bytes are kept", () => {
    interrupted("a = 7\n");
    expect(loaded(loadFileSync(Pair, path))).toEqual({ a: 7 });
    saveFileSync(Pair, path, { a: 8 }, overwrite);
    expect([...state(), read(`${path}.unknown.bak`)]).toEqual(["a = 8\n", "a.toml", "a.toml.unknown.bak", OLD]);
  });

  test.runIf(process.getuid() === 0)("a journal of another user's counts for nothing", () => {
    interrupted(MIXED);
    fs.chownSync(`${path}.try-migrate.old`, 65534, 65534);
    expect(loaded(loadFileSync(Pair, path))).toEqual({ a: 2, b: 1 });
  });
});
