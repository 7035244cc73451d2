// These call the command's parts directly, because a process for each case would be slow.
import fs from "node:fs";
import { join, relative } from "node:path";
import { jsonc } from "try-migrate";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { parseCall } from "../../lib/cli/call.js";
import { excerptsOf } from "../../lib/cli/excerpt.js";
import { findFiles } from "../../lib/cli/find-files.js";
import { describeWarnings } from "../../lib/cli/places.js";
import { selectionOf } from "../../lib/cli/selection.js";
import { only, scratchFolder, writeFiles } from "../support/helpers.js";

describe("the caret stands under its place", () => {
  const shown = (line, encoding) =>
    excerptsOf(
      "a.toml",
      Buffer.from(`\ufeff# one\r\n${line}\r\n`, encoding),
    )({ line: 2, column: line.indexOf("X") + 1 });

  test.each([
    ["\ta\t= X", "  a  = X", 7],
    ['"名前" = X', '"名前" = X', 9],
    ['"👩‍👩‍👧🇳🇴e\u0301" = X', '"👩‍👩‍👧🇳🇴e\u0301" = X', 10],
    ["\x1b[2J X\u202e", "\\u001b[2J X\\u202e", 10],
  ])("in %j", (line, visible, cells) => {
    for (const encoding of ["utf8", "utf16le"])
      expect(shown(line, encoding).split("\n").slice(1)).toEqual([`  ${visible}`, `  ${" ".repeat(cells)}^`]);
  });

  test("in a long line, of which only a part is shown", () => {
    const [where, line, caret] = shown(`${"🎉".repeat(500)}.X${"🎉".repeat(500)}`).split("\n");
    expect([where, line]).toEqual(["a.toml:2:1002", `  …${"🎉".repeat(29)}.X${"🎉".repeat(29)}…`]);
    expect(caret).toBe(`${" ".repeat(62)}^`);
  });
});

test("a warning that every item repeats does not bury the others", () => {
  const warning = (...path) => ({ message: path.join("."), path });
  const warnings = [...Array.from({ length: 50 }, (_, index) => warning("jobs", index, "cmd")), warning("host")];
  expect(describeWarnings(warnings, { name: "a", bytes: Buffer.from("") })).toBe(
    "jobs.0.cmd\njobs.1.cmd\njobs.2.cmd\nhost\nand 47 more in other items",
  );
});

describe("--include and --exclude", () => {
  const NAMES = [".apprc", "app.json", "package.json", "sub/.hidden.json", "sub/app.json.v1.bak", "sub/package.json"];
  const callOf = (flags, ...paths) => parseCall(["migrate", "--chain", "c", ...flags.split(" "), ...paths]);

  test.each([
    ["--exclude package.json", "app.json sub/.hidden.json sub/package.json"],
    ["--exclude **/package.json", "app.json sub/.hidden.json"],
    ["--exclude sub --exclude ./app.json", "package.json"],
    ["--exclude sub/", "app.json package.json"],
    ["--include *.json", "app.json package.json"],
    ["--include sub/**", "sub/.hidden.json sub/package.json"],
    ["--include sub", "sub/.hidden.json sub/package.json"],
    ["--include {sub/**,none}", "sub/.hidden.json sub/package.json"],
    ["--include **/.apprc --include {app,none}.json", ".apprc app.json"],
    ["--include **/*.json --exclude **/p*", "app.json sub/.hidden.json"],
  ])("%s", async (flags, expected) => {
    const folder = join(scratchFolder(), "a [folder]");
    writeFiles(folder, Object.fromEntries(NAMES.map((name) => [name, ""])));
    fs.symlinkSync("app.json", join(folder, "link.json"));
    const call = callOf(flags, folder);
    const found = findFiles(call.paths, await selectionOf(only(v.unknown(), { format: jsonc }), call), expect.fail);
    expect(found.map(({ path }) => relative(folder, path)).join(" ")).toBe(expected);
  });

  test.each(["--exclude /data/a.json", "--exclude ../a.json", "--include !a.json", "--include="])(
    "%s is a wrong call",
    (flags) => expect(() => callOf(flags, ".")).toThrow(/^A glob/),
  );
});
