import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { migrate, serialize, toml, tryMigrate, tryMigrateValue } from "try-migrate";
import { expect, test } from "vitest";
import * as lockfile from "../../../fixtures/lockfile/chain.js";
import * as pyproject from "../../../fixtures/pyproject/chain.js";
import * as tasks from "../../../fixtures/tasks/chain.js";
import { loaded } from "../../support/helpers.js";
import { root } from "../../support/processes.js";

const read = (...path) => readFileSync(join(root, "fixtures", ...path), "utf8");

test.each([
  ["tasks", (text) => tryMigrate(tasks.V3, text)],
  ["lockfile", (text) => tryMigrate(lockfile.V3, text)],
  ["pyproject", (text) => tryMigrateValue(pyproject.V3, toml.parse(text).tool.tidy)],
])("every document of %s loads as the same value", (folder, load) => {
  const names = readdirSync(join(root, "fixtures", folder)).filter((name) => /\.(toml|jsonc)$/.test(name));
  const value = loaded(
    load(
      read(
        folder,
        names.find((name) => name.startsWith("v3")),
      ),
    ),
  );
  expect(names.length).toBeGreaterThanOrEqual(3);
  for (const name of names) {
    const version = name === "mixed.toml" ? 1 : Number(name[1]);
    expect(load(read(folder, name)), name).toEqual({ ok: true, value, version, migrated: version < 3 });
  }
});

test("the tasks go down to the first release again", () => {
  const text = read("tasks", "v1.jsonc");
  const stored = migrate(tasks.V3, text, { as: "stored" });
  expect(stored.tasks.test).toEqual({
    command: "vitest run",
    dependsOn: ["build"],
    cache: { enabled: false },
    timeout: 90,
  });
  const old = serialize(tasks.V3, stored, { to: 1 });
  expect(migrate(tasks.V1, old, { as: "stored" })).toEqual(migrate(tasks.V1, text, { as: "stored" }));
});
