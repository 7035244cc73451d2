// Keeps a layer's env files in step with the `env` option, and leaves all others alone.
import { mkdirSync, readdirSync, readFileSync, rmdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import type { EnvFiles } from "./env.js";
import { entryAt, type Layer, onDisk, remove } from "./layers.js";
import type { EnvNotes } from "./notes.js";

/** A file that `env` asks for now, or did in the last build. */
export interface EnvFile {
  file: string;
  /** What `env` asks for now. */
  content: string | undefined;
  /** The digest of `content`. */
  wanted: string | undefined;
  /** The digest of what `env` asked for in the last build. */
  last: string | undefined;
  /** The digest of what is there, or `"not-a-file"` for a folder or a link. */
  found: string | undefined;
  /** Something is there that `env` did not write. */
  isForeign: boolean;
}

export async function surveyEnv(layer: Layer, env: EnvFiles, notes: EnvNotes): Promise<EnvFile[]> {
  const files = new Set([...env.keys(), ...Object.keys(notes.env ?? {})]);
  const survey: EnvFile[] = [];
  for (const file of [...files].sort()) {
    const content = env.get(file);
    const last = notes.env?.[file];
    const there = onDisk(layer, () => contentAt(layer, file));
    const isOwn = last !== undefined && !notes.shared?.includes(file);
    const isForeign = there === "not-a-file" || (there !== undefined && !isOwn);
    const found = there === "not-a-file" ? there : await digestOf(there);
    survey.push({ file, content, wanted: await digestOf(content), last, found, isForeign });
  }
  return survey;
}

/** A file that `env` would have to change or remove, but that is not its own. */
export function contestedFile(survey: EnvFile[]): string | undefined {
  return survey.find(({ isForeign, found, wanted }) => isForeign && found !== wanted)?.file;
}

/** Gives the notes for the next build. No file may be contested. */
export function writeEnvFiles(layer: Layer, survey: EnvFile[]): EnvNotes {
  const env: Record<string, string> = {};
  for (const { file, content, wanted, last, found } of survey) {
    const path = join(layer.folder, file);
    if (wanted) env[file] = wanted;
    if (found === wanted) continue;
    if (content !== undefined) {
      mkdirSync(dirname(path), { recursive: true });
      remove(path);
      writeFileSync(path, content);
    } else if (found === last) {
      // A file that the author has changed since is theirs, and stays.
      remove(path);
      removeIfEmpty(dirname(path), layer);
    }
  }
  return { env, shared: survey.filter(({ isForeign }) => isForeign).map(({ file }) => file) };
}

async function digestOf(content: string | Uint8Array | undefined): Promise<string | undefined> {
  if (content === undefined) return undefined;
  // This is slow to import, and a layer without env never needs it.
  const { createHash } = await import("node:crypto");
  return createHash("sha256").update(content).digest("hex").slice(0, 32);
}

/** Follows no link, not even on the way. */
function contentAt({ folder }: Layer, file: string): Buffer | "not-a-file" | undefined {
  const whole = join(folder, file);
  let path = folder;
  for (const name of file.split("/")) {
    path = join(path, name);
    const entry = entryAt(path);
    if (!entry) return undefined;
    const isAsExpected = path === whole ? entry.isFile() : entry.isDirectory();
    if (!isAsExpected) return "not-a-file";
  }
  return readFileSync(whole);
}

function removeIfEmpty(folder: string, layer: Layer): void {
  if (folder === layer.folder || readdirSync(folder).length) return;
  rmdirSync(folder);
  removeIfEmpty(dirname(folder), layer);
}
