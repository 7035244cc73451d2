import { expect, test } from "vitest";
import { outputOf, root, run } from "./support/processes.js";

test("npm start loads three generations, and explains a refusal", () => {
  expect(outputOf("npm", ["start"])).toMatch(
    /version 1, migrated.*'22\.04'.*version 2, migrated.*version 3\n.*refused.*did you mean "ruby_version"/s,
  );
});

test("npm start -- FILE loads the user's file, from where the user stands", () => {
  const start = (file) => run("npm", ["start", "--", file], { cwd: `${root}/fixtures` });
  expect(start("bundle-layer/v2.toml")).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("version 2, migrated"),
  });
  expect(start("released/0.1.0/store.toml")).toMatchObject({ status: 0, stdout: expect.stringContaining("version 3") });
  expect(start("missing.toml")).toMatchObject({ status: 1, stdout: expect.stringContaining("no such file") });
});
