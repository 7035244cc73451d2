// The samples file: a stored format. Entries are only ever added, and the text of the others stays as it is.
import fs from "node:fs";
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import * as v from "valibot";
import { decodeText } from "../../base/decode.js";
import type { Path } from "../../base/error.js";
import { describeThrown, printable } from "../../base/text.js";
import { isSame } from "../../base/values/differences.js";
import { getOwn } from "../../base/values/table.js";
import { jsonc } from "../../index.js";
import type { Portable } from "../portable.js";
import { SetupError } from "../setup-error.js";
import type { Document } from "../stage.js";
import type { Subject } from "../subjects.js";
import { printed } from "./print.js";

const FORMAT_KEY = "try-migrate-samples";
const FORMAT = 1;

export interface Sample {
  /** The lines of a text, so that no tool changes their ends. Bytes are in base64. */
  document: string[] | { $bytes: string };
  value: Portable;
  /** The places where the document would also load with a far longer text or list, or a far greater number. */
  unlimited?: Path[];
}

/** What a version makes of a few documents or, with `to`, what the step to that version makes of them. */
export interface Entry {
  /** For a nested chain, the oldest version that holds it, and where. */
  nested?: Subject["nested"];
  version: number;
  to?: number | undefined;
  samples: Sample[];
}

export interface SamplesFile {
  path: string;
  /** Absent if there is no file yet. */
  text?: string;
  entries: Entry[];
}

export function sampleDocument(document: Document): Sample["document"] {
  return typeof document === "string" ? document.split("\n") : { $bytes: Buffer.from(document).toString("base64") };
}

export function documentIn({ document }: Sample): Document {
  return Array.isArray(document) ? document.join("\n") : Uint8Array.from(Buffer.from(document.$bytes, "base64"));
}

export function readSamples(location: string | URL): SamplesFile {
  const path = typeof location === "string" ? location : fileURLToPath(location);
  try {
    const bytes = fs.readFileSync(path);
    const text = decodeText(bytes);
    const hasMark = bytes[0] === 0xef;
    return text.trim()
      ? { path, text: hasMark ? `\ufeff${text}` : text, entries: entriesIn(text) }
      : { path, entries: [] };
  } catch (cause) {
    if (getOwn(cause, "code") === "ENOENT") return { path, entries: [] };
    throw new SetupError(`Cannot use the samples file ${printable(path)}: ${describeThrown(cause)}`, { cause });
  }
}

function entriesIn(text: string): Entry[] {
  const content = jsonc.parse(decodeText(text));
  const format = getOwn(content, FORMAT_KEY);
  if (typeof format === "number" && format > FORMAT)
    throw new Error(`it has format ${format}, and this release reads up to ${FORMAT}. Update try-migrate.`);
  if (format !== FORMAT) throw new Error(`it lacks "${FORMAT_KEY}": ${FORMAT}, so it is some other file.`);

  const document = v.union([v.array(v.string()), v.strictObject({ $bytes: v.pipe(v.string(), v.base64()) })]);
  const path = v.array(v.union([v.string(), v.number()]));
  const sample = v.strictObject({ document, value: v.unknown(), unlimited: v.optional(v.array(path)) });
  const entry = v.strictObject({
    nested: v.optional(
      v.strictObject({
        version: v.number(),
        path,
        option: v.optional(v.number()),
      }),
    ),
    version: v.number(),
    to: v.optional(v.number()),
    samples: v.pipe(v.array(sample), v.nonEmpty("no samples are left")),
  });
  const { issues } = v.safeParse(v.object({ entries: v.array(entry) }), content);
  if (issues) throw new Error(`${v.getDotPath(issues[0])}: ${issues[0].message}`);
  return getOwn(content, "entries") as Entry[];
}

export function addEntries({ path, text, entries }: SamplesFile, added: Entry[]): void {
  const content = text === undefined ? newFile(added) : withEntries(text, entries, added);
  try {
    fs.mkdirSync(dirname(path), { recursive: true });
    // The file is replaced whole or not at all. A link stays a link.
    const target = fs.existsSync(path) ? fs.realpathSync(path) : path;
    const temporary = `${target}.${process.pid}.tmp`;
    fs.writeFileSync(temporary, content);
    fs.renameSync(temporary, target);
  } catch (cause) {
    throw new SetupError(`Cannot write the samples file ${printable(path)}: ${describeThrown(cause)}`, { cause });
  }
}

function listed(entries: Entry[]): string {
  return entries.map((entry) => `\n    ${printed(entry as unknown as Portable, "    ")}`).join(",");
}

function newFile(entries: Entry[]): string {
  return `{\n  "${FORMAT_KEY}": ${FORMAT},\n  "entries": [${listed(entries)}\n  ]\n}\n`;
}

/** Inserts before the bracket that ends the entries. A formatter may have moved that, or put a comma before it. */
function withEntries(text: string, entries: Entry[], added: Entry[]): string {
  const insertion = listed(added).replaceAll("\n", text.includes("\r\n") ? "\r\n" : "\n");
  const wanted = JSON.parse(JSON.stringify([...entries, ...added]));
  for (let end = text.lastIndexOf("]"); end > 0; end = text.lastIndexOf("]", end - 1)) {
    const at = text.slice(0, end).trimEnd().length;
    // After a comment, the comma needs a line of its own.
    for (const separator of [",", "", "\n,"]) {
      const candidate = text.slice(0, at) + separator + insertion + text.slice(at);
      if (isSame(entriesOrNothing(candidate), wanted)) return candidate;
    }
  }
  throw new SetupError("Cannot find the end of the entries in the samples file.");
}

function entriesOrNothing(text: string): Entry[] | undefined {
  try {
    return entriesIn(text);
  } catch {
    return undefined;
  }
}
