import fs from "node:fs";
import { basename, dirname, join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { blocksOf } from "./support/examples.js";
import { installIn, temporaryFolder, writeFiles } from "./support/helpers.js";
import { outputOf, root, run } from "./support/processes.js";

const pages = ["README.md", ...fs.readdirSync(join(root, "docs")).map((name) => `docs/${name}`)];
const read = (path) => fs.readFileSync(join(root, path), "utf8");
const folderOf = (page) => basename(page, ".md");
const SEPARATOR = "<end of block>";

/** The blocks that form a page's program, each with what it should print. */
function stepsOf(blocks) {
  return blocks
    .map((block, index) => ({ ...block, output: blocks[index + 1]?.language === "text" ? blocks[index + 1].text : "" }))
    .filter(({ language, title }) => language === "ts" && !title);
}

/** Makes one project with a folder for each page, because a compiler's start costs more than the pages do. */
function compile(pages) {
  const home = temporaryFolder();
  const compilerOptions = {
    strict: true,
    declaration: true,
    module: "nodenext",
    target: "es2022",
    skipLibCheck: true,
    types: ["node"],
    rootDir: ".",
    outDir: "out",
  };
  installIn(home);
  writeFiles(home, { "package.json": '{ "type": "module" }', "tsconfig.json": JSON.stringify({ compilerOptions }) });
  for (const page of pages) {
    const blocks = blocksOf(read(page));
    writeFiles(join(home, folderOf(page)), {
      "package.json": '{ "type": "module" }',
      "main.ts": stepsOf(blocks)
        .map(({ text }) => `${text}console.log("${SEPARATOR}");\n`)
        .join(""),
      ...Object.fromEntries(blocks.filter(({ title }) => title).map(({ title, text }) => [title, text])),
    });
  }
  const errors = ["typescript5", "typescript"].flatMap((compiler) => {
    const tsc = join(root, "node_modules", compiler, "bin/tsc");
    const { status, stdout, stderr } = run(process.execPath, [tsc, "--pretty", "false"], { cwd: home });
    // An error starts with its file, and its further lines are indented.
    return status === 0 ? [] : (stdout + stderr).trim().split(/\n(?! )/);
  });
  const isIn = (page, error) => error.startsWith(`${folderOf(page)}/`);
  const errorsOf = (page) => errors.filter((error) => isIn(page, error) || !pages.some((other) => isIn(other, error)));
  return { home, errorsOf };
}

describe("the examples compile and print what the page shows:", () => {
  let project;
  afterAll(() => project && fs.rmSync(project.home, { recursive: true, force: true }));

  for (const page of pages.filter((page) => blocksOf(read(page)).length)) {
    test(page, ({ task }) => {
      // Only the pages that -t leaves are compiled.
      project ??= compile(task.suite.tasks.filter(({ mode }) => mode !== "skip").map(({ name }) => name));
      expect(project.errorsOf(page)).toEqual([]);

      const blocks = blocksOf(read(page));
      const cwd = join(project.home, folderOf(page));
      // Without CI, vitest writes a snapshot that is not there yet.
      const { CI, ...env } = { ...process.env, NO_COLOR: "1", FORCE_COLOR: undefined };
      const node = (script, ...args) => outputOf(process.execPath, [script, ...args], { cwd, env });

      const outputs = node(join(project.home, "out", folderOf(page), "main.js"))
        .split(SEPARATOR)
        .slice(0, -1);
      expect(outputs.map((text) => text.trim())).toEqual(stepsOf(blocks).map(({ output }) => output.trim()));

      for (const { language, title, text } of blocks) {
        expect(["ts", "text", "toml", "console", "sh"]).toContain(language);
        if (title?.endsWith(".test.ts"))
          expect(node(join(root, "node_modules/vitest/vitest.mjs"), "run", "--update", title)).toContain("passed");
        if (language !== "console") continue;
        for (const [, command, output] of text.matchAll(/^\$ (.*)\n((?:(?!\$ ).*\n)*)/gm)) {
          const line = command.replace("npx try-migrate", `"${process.execPath}" "${join(root, "dist/cli/index.js")}"`);
          expect(outputOf("sh", ["-c", `${line} 2>&1`], { cwd, env })).toBe(output);
        }
      }
    });
  }
});

test.each(pages)("the links of %s lead somewhere", (page) => {
  const anchorsOf = (path) =>
    [...read(path).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const links = [...read(page).matchAll(/\]\(([\w/-]+\.md)(?:#([\w-]+))?\)/g)];
  expect(
    links.filter(
      ([, path, anchor]) => !anchorsOf(join(dirname(page), path)).some((found) => found === (anchor ?? found)),
    ),
  ).toEqual([]);
});

test("the README lists every page, and the reference every export and error code", () => {
  for (const page of pages.slice(1)) expect(read("README.md")).toContain(`(${page})`);
  const entries = Object.values(JSON.parse(read("package.json")).exports)
    .filter((entry) => entry.default)
    .map((entry) => read(entry.default.replace("dist/", "lib/").replace(/\.js$/, ".ts")))
    .join("\n");
  const listed = [...entries.matchAll(/^export (?:type )?{([^}]*)}/gm)].flatMap(([, names]) =>
    names.match(/\b(?!type\b)\w+/g),
  );
  const declared = [...entries.matchAll(/^export (?:async function|function|type) (\w+)/gm)].map(([, name]) => name);
  const codes = [
    ...read("lib/base/error.ts")
      .match(/interface FieldsByCode {[\s\S]*?\n}/)[0]
      .matchAll(/^ {2}"?([\w-]+)"?:/gm),
  ].map(([, code]) => code);
  expect(codes).toHaveLength(17);
  expect(
    [...listed, ...declared, ...codes].filter((name) => !new RegExp(`\`${name}[\`(<]`).test(read("docs/api.md"))),
  ).toEqual([]);
});
