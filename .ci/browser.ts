// Runs the manual's localStorage recipe in headless Chromium, as two releases of one site, built from the packed package.
import assert from "node:assert/strict";
import { once } from "node:events";
import fs from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { chromium } from "playwright-core";
import { blocksOf } from "../spec/support/examples.js";
import { outputOf, root } from "../spec/support/processes.js";

const OLD_CHAIN = `import { defineVersion, json } from "try-migrate";
  import * as v from "valibot";
  export const Settings = defineVersion({ version: 1, format: json, marker: "v", schema: v.object({ colour: v.string() }) });
  export const defaults = { colour: "light" };`;

const blocks = blocksOf(fs.readFileSync(join(root, "docs/browser.md"), "utf8"));
const example = (name) => blocks.find(({ title }) => title === name).text;
const executablePath = process.env.CHROMIUM ?? outputOf("which", ["chromium"]).trim();
const home = fs.mkdtempSync(join(tmpdir(), "try-migrate-browser-"));
process.on("exit", () => fs.rmSync(home, { recursive: true, force: true }));

outputOf("npm", ["pack", "--pack-destination", home]);
const [packed] = fs.readdirSync(home);
fs.writeFileSync(join(home, "package.json"), "{}");
outputOf("npm", ["install", `./${packed}`, "valibot"], { cwd: home });
fs.writeFileSync(join(home, "settings.ts"), example("settings.ts"));
fs.copyFileSync(join(root, ".ci/browser-page.js"), join(home, "page.js"));

function bundleWith(chain) {
  fs.writeFileSync(join(home, "chain.ts"), chain);
  const options = { bundle: true, minify: true, platform: "browser", format: "esm", write: false } as const;
  return buildSync({ entryPoints: [join(home, "page.js")], ...options }).outputFiles[0].text;
}

const releases = { old: bundleWith(OLD_CHAIN), new: bundleWith(example("chain.ts")) };
let deployed = releases.old;
const server = createServer(({ url }, response) => {
  const isScript = url === "/page.js";
  response.writeHead(200, { "content-type": isScript ? "text/javascript" : "text/html", "cache-control": "no-store" });
  response.end(
    isScript ? deployed : '<!doctype html><meta charset="utf-8"><script type="module" src="/page.js"></script>',
  );
});
await once(server.listen(0, "127.0.0.1"), "listening");

const browser = await chromium.launch({
  executablePath,
  args: ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"],
});
try {
  const page = await browser.newPage();
  page.on("pageerror", (error) => assert.fail(error));
  const stored = () => page.evaluate(() => localStorage.getItem("settings"));
  const load = () => page.evaluate(() => site.load());
  const update = (changes) => page.evaluate((changes) => site.update(changes), changes);
  const deploy = (release) => {
    deployed = release;
    return page.reload();
  };
  await page.goto(`http://127.0.0.1:${server.address().port}/`);

  await update({ colour: "Zoë's 🎉" });
  assert.equal(await stored(), `{\n  "v": 1,\n  "colour": "Zoë's 🎉"\n}\n`);
  console.log("ok: the old release stores in localStorage");

  await deploy(releases.new);
  assert.deepEqual(await load(), { ok: true, value: { theme: "Zoë's 🎉", zoom: 100 }, version: 1, migrated: true });
  console.log("ok: the new release loads it");

  await update({ zoom: 120 });
  const edited = `{\n  "v": 2,\n  "theme": "Zoë's 🎉",\n  "zoom": 120\n}\n`;
  assert.equal(await stored(), edited);
  console.log("ok: it stores the change");

  assert.equal(
    await page.evaluate(() => site.renameIn("toml", "a = 0o755 # why\nat = 10:00:00.0123456789\n")),
    "b = 0o755 # why\nat = 10:00:00.0123456789\n",
  );
  assert.equal(await page.evaluate(() => site.renameIn("jsonc", '{ /* why */ "a": 1.0, }')), '{ /* why */ "b": 1.0, }');
  console.log("ok: rewrite keeps the comments of TOML and JSONC");

  await deploy(releases.old);
  assert.equal(await load(), "too-new");
  assert.equal(await update({ colour: "light" }), "too-new");
  assert.equal(await stored(), edited);
  console.log("ok: the old release gets too-new, and overwrites nothing");

  await page.evaluate(() => localStorage.setItem("settings", '{"v": 1, "col'));
  assert.equal(await update({ colour: "light" }), "parse");
  assert.equal(await stored(), '{"v": 1, "col');
  console.log(`ok: damaged data is left alone, in Chromium ${browser.version()}`);
} finally {
  await browser.close();
  server.close();
}
