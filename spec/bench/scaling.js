import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { readHeader } from "try-migrate/envelope";
import { compare, duration, heading, median, row, timeOnce } from "./measure.js";
import { document, upTo } from "./workload.js";

const node = (...args) =>
  execFileSync(process.execPath, args, { encoding: "utf8", stdio: ["ignore", "pipe", "ignore"] });
const folder = fs.mkdtempSync(join(tmpdir(), "try-migrate-bench-"));
const chainModule = join(folder, "chain.mjs");
fs.writeFileSync(
  chainModule,
  `import { chain } from "${new URL("workload.js", import.meta.url)}"; export default chain(3);`,
);

/** Runs a script that has `head` and `tryMigrate`, in a process of its own, and returns the JSON it prints. */
function measureAlone(script, ...flags) {
  const prelude = `import fs from "node:fs"; import * as v from "valibot"; import { defineVersion, json, tryMigrate } from "try-migrate";
    import { parse } from "smol-toml"; import head from "${chainModule}";`;
  return JSON.parse(node(...flags, "--input-type=module", "-e", prelude + script));
}

function loading(bytes, load = "tryMigrate(head, input).ok") {
  fs.writeFileSync(join(folder, "large"), document(bytes, 1));
  return measureAlone(`
    const input = fs.readFileSync("${join(folder, "large")}");
    const before = process.resourceUsage().maxRSS;
    const times = [];
    let kB;
    for (let run = 0; run < 5; run++) {
      const start = performance.now();
      if (!${load}) throw new Error("refused");
      times.push(performance.now() - start);
      kB ??= process.resourceUsage().maxRSS - before;
    }
    console.log(JSON.stringify({ ms: times.sort((a, b) => a - b)[2], kB }));`);
}

function migrating(count) {
  const files = join(folder, `files-${count}`);
  fs.mkdirSync(files);
  for (const index of upTo(count)) fs.writeFileSync(join(files, `${index}.toml`), document(215, 1));
  const peak = 'data:text/javascript,process.on("exit",()=>console.log(process.resourceUsage().maxRSS))';
  let output;
  const ms = timeOnce(() => {
    output = node("--import", peak, "dist/cli/index.js", "migrate", "--chain", chainModule, files);
  });
  return { ms, kB: Number(output.trim().split("\n").at(-1)) };
}

heading("Ten times the input", "work", "time", "ratio", "peak memory", "ratio");
for (const [work, small, large] of [
  ["load 1 MB, then 10 MB (memory above the start)", loading(1e6), loading(1e7)],
  ["smol-toml's parse alone, on the same", ...[1e6, 1e7].map((bytes) => loading(bytes, "parse(String(input))"))],
  ["`migrate` 500 files, then 5,000 (whole process)", migrating(500), migrating(5000)],
]) {
  const memory = [small, large].map(({ kB }) => `${Math.round(kB / 1000)} MB`).join(", ");
  row(
    work,
    `${duration(small.ms)}, ${duration(large.ms)}`,
    (large.ms / small.ms).toFixed(1),
    memory,
    (large.kB / small.kB).toFixed(1),
  );
}

heading("`readHeader`", "body", "time", "ratio");
const bodies = { "1 B": 1, "1 MiB": 2 ** 20, "100 MiB": 100 * 2 ** 20 };
const readers = Object.entries(bodies).map(([name, size]) => [
  name,
  readHeader.bind(undefined, new Uint8Array(8 + size)),
]);
for (const [name, { ms, ratio }] of Object.entries(compare(Object.fromEntries(readers))))
  row(name, duration(ms), ratio.toFixed(2));

heading("Refusing input past the limits, with a 256 MB heap", "input", "time");
for (const [name, text, format] of [
  ["65 MiB of text", '"a".repeat(65 * 2 ** 20)'],
  ["a 60 MB dotted key", '"a.".repeat(3e7) + "a = 1"'],
  ["60 MB of open brackets, TOML", '"a = " + "[\\n".repeat(3e7)'],
  ["60 MB of open brackets, JSON", '"[".repeat(6e7)', "json"],
  ["60 MB of ordinary TOML, then a deep key", '"[[t]]\\na = 1\\n".repeat(5e6) + "a.".repeat(300) + "a = 1"'],
  ["60 MB of ordinary TOML, then deep brackets", '"[[t]]\\na = 1\\n".repeat(5e6) + "b = " + "[\\n".repeat(300)'],
  ["60 MB of ordinary JSON, then deep brackets", '"[" + \'{"a":1},\'.repeat(7.5e6) + "[".repeat(300)', "json"],
]) {
  const script = `
    const input = Buffer.from(${text});
    const start = performance.now();
    const { error } = tryMigrate(defineVersion({ version: 1, schema: v.unknown(), format: ${format} }), input);
    if (error.code !== "limit") throw error;
    console.log(performance.now() - start);`;
  row(name, duration(median(upTo(3).map(() => measureAlone(script, "--max-old-space-size=256")))));
}

fs.rmSync(folder, { recursive: true });
