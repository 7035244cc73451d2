// What lifecycle 0.21.17 does to a buildpack's layers between two builds.
import fs from "node:fs";
import { basename, join } from "node:path";
import { parse, stringify } from "smol-toml";

type Json = string | number | boolean | Json[] | Table;
type Table = { [key: string]: Json };

interface LayerFile {
  types?: { launch?: boolean; build?: boolean; cache?: boolean };
  metadata?: unknown;
}

/** What the next build has to do without: the whole cache, or the archives that the cache's index lists. */
export type Loss = "cache" | "archives";

const remove = (path: string): void => fs.rmSync(path, { recursive: true, force: true });

function layersIn(layersDir: string): Map<string, LayerFile> {
  const read = (entry: string) =>
    parse(fs.readFileSync(join(layersDir, entry), "utf8"), { integersAsBigInt: "asNeeded" });
  const entries = fs.readdirSync(layersDir).filter((entry) => entry.endsWith(".toml"));
  return new Map(entries.map((entry) => [basename(entry, ".toml"), read(entry) as LayerFile]));
}

/** Turns a layers folder as one build left it into the one that the next build finds. */
export function restore(layersDir: string, loss?: Loss): void {
  const layers = layersIn(layersDir);
  const files = new Map<string, string | Buffer>();
  const folders: string[] = [];
  for (const [name, { types = {}, metadata }] of layers) {
    const isRestored = types.cache ? loss !== "cache" : (types.launch && !types.build) || name === "store";
    if (isRestored) files.set(`${name}.toml`, metadata ? tableText(["metadata"], throughJson(metadata) as Table) : "");
    if (types.cache && !loss) folders.push(name);
  }
  for (const entry of fs.readdirSync(layersDir)) {
    // An SBOM's name is cut at its first dot, and that of a launch layer comes back even without the layer.
    const [, name = "", ending] = entry.match(/^([^.]*).*(\.sbom\.\w+\.json)$/) ?? [];
    const { launch, cache } = layers.get(name)?.types ?? {};
    if (launch || (cache && !loss)) files.set(name + ending, fs.readFileSync(join(layersDir, entry)));
    if (!folders.includes(entry)) remove(join(layersDir, entry));
  }
  for (const [entry, content] of files) fs.writeFileSync(join(layersDir, entry), content);
}

export interface Platform {
  layersDir: string;
  /** The launch layers of the last image. */
  image: string;
  /** Ends a build: exports the image, and restores the layers for the next. */
  finish(loss?: Loss): void;
}

/** The builds of one image by the buildpack `example/tool`, in an empty folder. */
export function platformIn(home: string): Platform {
  const [layersDir, image] = [join(home, "layers/example_tool"), join(home, "image")];
  for (const folder of [layersDir, image]) fs.mkdirSync(folder, { recursive: true });
  function finish(loss?: Loss): void {
    const launched = new Map([...layersIn(layersDir)].filter(([, { types }]) => types?.launch));
    for (const name of fs.readdirSync(image)) if (!launched.has(name)) remove(join(image, name));
    for (const [name, { types }] of launched) {
      const [folder, exported] = [join(layersDir, name), join(image, name)];
      if (fs.existsSync(folder)) {
        remove(exported);
        fs.cpSync(folder, exported, { recursive: true, verbatimSymlinks: true });
      } else if (types?.cache || !fs.existsSync(exported))
        throw new Error(`The export cannot reuse the layer ${name}.`);
    }
    const layers = Object.fromEntries([...launched].map(([name, { types }]) => [name, types]));
    const analyzed = { metadata: { buildpacks: [{ key: "example/tool", layers }] } };
    fs.writeFileSync(join(home, "layers/analyzed.toml"), stringify(analyzed));
    restore(layersDir, loss);
  }
  return { layersDir, image, finish };
}

function throughJson(value: unknown): Json {
  if (value instanceof Date) return new Date(+value).toJSON().replace(/\.?0*Z$/, "Z");
  if (Array.isArray(value)) return value.map(throughJson);
  if (typeof value !== "object") return typeof value === "bigint" ? Number(value) : (value as Json);
  return Object.fromEntries(Object.entries(value as object).map(([key, part]) => [key, throughJson(part)]));
}

const isTable = (value: Json): value is Table => typeof value === "object" && !Array.isArray(value);
const isTableList = (value: Json): value is Table[] => Array.isArray(value) && value.length > 0 && value.every(isTable);
const sorted = (table: Table): [string, Json][] => Object.entries(table).sort(([a], [b]) => (a < b ? -1 : 1));
const keyText = (key: string): string => (/^[\w-]+$/.test(key) ? key : JSON.stringify(key));

/** As Go's TOML library writes it: indented, with sorted keys, and tables after the other values. */
function tableText(path: string[], table: Table, isListed = false): string {
  const [indent, name] = ["  ".repeat(path.length - 1), path.map(keyText).join(".")];
  let values = isListed ? `\n${indent}[[${name}]]\n` : `${indent}[${name}]\n`;
  let tables = "";
  for (const [key, value] of sorted(table)) {
    if (isTable(value)) tables += tableText([...path, key], value);
    else if (isTableList(value)) tables += value.map((item) => tableText([...path, key], item, true)).join("");
    else values += `${indent}  ${keyText(key)} = ${valueText(value)}\n`;
  }
  return values + tables;
}

function valueText(value: Json): string {
  if (Array.isArray(value)) return `[${value.map(valueText).join(", ")}]`;
  if (typeof value === "number") return floatText(value);
  if (!isTable(value)) return JSON.stringify(value);
  const pairs = sorted(value).map(([key, part]) => `${keyText(key)} = ${valueText(part)}`);
  return `{${pairs.join(", ")}}`;
}

function floatText(value: number): string {
  if (!Number.isFinite(value)) throw new Error(`The export cannot encode ${value} as JSON.`);
  const size = Math.abs(value);
  if (size >= 1e6 || (size > 0 && size < 1e-4)) return value.toExponential().replace(/(?<=e[+-])\d$/, "0$&");
  return Number.isInteger(value) ? `${value}.0` : `${value}`;
}
