import { readFileSync } from "node:fs";
import { join } from "node:path";
import { rewrite } from "try-migrate/edit";
import { expect, test } from "vitest";
import * as lockfile from "../../fixtures/lockfile/chain.js";
import * as pyproject from "../../fixtures/pyproject/chain.js";
import * as tasks from "../../fixtures/tasks/chain.js";
import { root } from "../support/processes.js";

const read = (folder, name) => readFileSync(join(root, "fixtures", folder, name), "utf8");

/** Each line that ends in a comment, and each comment on a line of its own with the next line. */
const commentedLines = (text) => text.match(/^ *(#|\/\/) .*\n.*|^.* (#|\/\/) .*/gm);

test("a lock file becomes the next one byte for byte", () => {
  expect(rewrite(lockfile.V2, read("lockfile", "v1.toml"))).toBe(read("lockfile", "v2.toml"));
});

test.each([
  ["lockfile", "v1.toml", lockfile],
  ["lockfile", "v2.toml", lockfile],
  ["pyproject", "v2.toml", pyproject],
  ["pyproject", "mixed.toml", pyproject],
])("%s/%s gets the commented lines of the newest document", (folder, name, { V3, table }) => {
  const result = rewrite(V3, read(folder, name), { table });
  expect(commentedLines(result)).toEqual(commentedLines(read(folder, "v3.toml")));
});

test("the comments of a record of tasks follow two steps", () => {
  expect(rewrite(tasks.V3, read("tasks", "v1.jsonc"))).toBe(`{
  "runner": "2.4.0",
  "tasks": {
    // Compiles everything.
    "build": {
      "command": "tsc", // not the bundler
      "cache": {
        "outputs": ["dist/**"]
      }
    },
    "test": {
      "command": "vitest run",
      "dependsOn": ["build"],
      "cache": {
        "enabled": false // reads the clock
      },
      "timeout": 90 // seconds
    }
  },
  "terminal": {
    "shell": "bash" // the scripts use arrays
  }
}
`);
});

test("tasks that a later release wrote keep its marker", () => {
  const text = read("tasks", "v3.jsonc");
  const result = rewrite(tasks.V3, text, { change: (stored) => void stored.tasks.test.timeout++ });
  expect(result).toBe(text.replace("90", "91"));
});
