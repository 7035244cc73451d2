import fs from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { blocksOf } from "./support/examples.js";
import { scratchProject } from "./support/helpers.js";
import { outputOf, root } from "./support/processes.js";

const pages = ["README.md", ...fs.readdirSync(join(root, "docs")).map((name) => `docs/${name}`)];
const read = (path) => fs.readFileSync(join(root, path), "utf8");
const SEPARATOR = "<end of block>";

test.each(pages.filter((page) => blocksOf(read(page)).length))(
  "the examples of %s compile and print what it shows",
  (page) => {
    const blocks = blocksOf(read(page));
    const steps = blocks.flatMap((block, index) => {
      const output = blocks[index + 1]?.language === "text" ? blocks[index + 1].text : "";
      return block.language === "ts" && !block.title ? { code: block.text, output } : [];
    });
    const compilerOptions = {
      strict: true,
      declaration: true,
      module: "nodenext",
      target: "es2022",
      skipLibCheck: true,
      types: ["node"],
      outDir: "out",
    };
    const cwd = scratchProject({
      "package.json": '{ "type": "module" }',
      "tsconfig.json": JSON.stringify({ compilerOptions }),
      "main.ts": steps.map(({ code }) => `${code}console.log("${SEPARATOR}");\n`).join(""),
      ...Object.fromEntries(blocks.filter(({ title }) => title).map(({ title, text }) => [title, text])),
    });
    // Without CI, vitest writes a snapshot that is not there yet.
    const { CI, ...env } = { ...process.env, NO_COLOR: "1", FORCE_COLOR: undefined };
    const node = (script, ...args) => outputOf(process.execPath, [script, ...args], { cwd, env });

    for (const compiler of ["typescript5", "typescript"]) node(join(root, "node_modules", compiler, "bin/tsc"));
    const outputs = node("out/main.js").split(SEPARATOR).slice(0, -1);
    expect(outputs.map((text) => text.trim())).toEqual(steps.map(({ output }) => output.trim()));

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
  },
);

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
  const entries = ["", "check/", "edit/", "file/", "envelope/", "buildpack/", "db/"]
    .map((folder) => read(`lib/${folder}index.ts`))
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
