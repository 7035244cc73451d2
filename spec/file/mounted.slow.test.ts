import fs from "node:fs";
import { loadFileSync } from "try-migrate/file";
import * as v from "valibot";
import { expect, test } from "vitest";
import { only } from "../support/helpers.js";
import { canBind, mountedFile } from "./mounts.js";

const Any = only(v.record(v.string(), v.number()));
const ANY = "const Any = core.defineVersion({ version: 1, schema: v.record(v.string(), v.number()) });";

/** Counts the calls that change something, from the failed rename on. A write takes `chunk` bytes at most. */
const killer = (survived, chunk) => `
  let left = -1;
  for (const name of ["open", "writeFile", "write", "ftruncate", "fsync", "rename", "unlink", "rm", "rmdir"]) {
    const real = fs[name + "Sync"];
    fs[name + "Sync"] = (...args) => {
      if ((name !== "open" || args[1] !== "r") && left-- === 0) process.kill(process.pid, "SIGKILL");
      if (name === "rename" && args[1] === path) left = ${survived};
      if (name === "write" && typeof args[4] === "number") args[3] = Math.min(args[3], ${chunk});
      return real(...args);
    };
  }`;

test.runIf(canBind).each([
  ["shrinks in one write", { a: 1, b: 1 }, { a: 2 }, Infinity],
  ["grows by short writes", { a: 1, b: 1 }, { a: 2, b: 2, c: 2 }, 6],
])(
  "a kill at any point, as a mounted file %s, leaves the old or the new value",
  (_, before, after, chunk) => {
    const textOf = (value) => Any.format.stringify(value);
    const [values, texts] = [new Set(), new Set()];
    for (let survived = 0, status = null; status === null; survived++) {
      const { host, folder, inContainer } = mountedFile(textOf(before));
      ({ status } = inContainer(`${ANY} ${killer(survived, chunk)}
        file.saveFileSync(Any, path, ${JSON.stringify(after)}, { whenMounted: "overwrite" });`));
      texts.add(fs.readFileSync(host, "utf8"));

      // Without the journal, as in a new container, what one write leaves is whole or refused.
      const alone = loadFileSync(Any, host);
      if (alone.ok && chunk === Infinity) expect([before, after]).toContainEqual(alone.value);

      const { stdout, stderr } = inContainer(`${ANY}
        console.log(JSON.stringify([file.loadFileSync(Any, path).value, file.updateFileSync(Any, path, () => {}).value]));`);
      expect(stderr).toBe("");
      const [read, mended] = JSON.parse(stdout);
      expect([mended, fs.readFileSync(host, "utf8"), fs.readdirSync(folder)]).toEqual([read, textOf(read), ["a.toml"]]);
      values.add(textOf(read));
    }
    expect([...values]).toEqual([textOf(before), textOf(after)]);
    // Some kills did leave a half-written file.
    expect(texts.size).toBeGreaterThan(2);
  },
  300_000,
);
