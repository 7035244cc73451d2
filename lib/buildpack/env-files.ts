// Keeps a layer's env files in step with the `env` option, and leaves all others alone.
import { mkdirSync, readdirSync, readFileSync, rmdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import type { EnvFiles } from "./env.js";
import { entryAt, type Layer, onDisk, remove } from "./layers.js";
import type { EnvNotes } from "./notes.js";

/** A file that `env` asks for now, or did in the last build. */
export interface EnvFile {
  file: string;
  content: string | undefined;
  /** The digests of what `env` asks for, of what it asked for, and of what is there. */
  wanted: string | undefined;
  last: string | undefined;
  found: string | undefined;
  /** Something is there that `env` did not write. */
  isForeign: boolean;
}

// No env file holds this, so it stands for whatever is not a file.
const NO_FILE = "\0";

export async function surveyEnv(layer: Layer, env: EnvFiles, notes: EnvNotes): Promise<EnvFile[]> {
  const survey: EnvFile[] = [];
  for (const file of [...new Set([...env.keys(), ...Object.keys(notes.env ?? {})])].sort()) {
    const [content, last] = [env.get(file), notes.env?.[file]];
    const there = onDisk(layer, () => contentAt(layer, file));
    const isForeign = there === NO_FILE || (!!there && (!last || !!notes.shared?.includes(file)));
    survey.push({ file, content, wanted: await digestOf(content), last, found: await digestOf(there), isForeign });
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
      // With other content, it would have become the author's.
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
function contentAt({ folder }: Layer, file: string): Buffer | typeof NO_FILE | undefined {
  let path = folder;
  for (const name of file.split("/")) {
    path = join(path, name);
    const entry = entryAt(path);
    if (!entry) return undefined;
    if (!entry.isDirectory()) return entry.isFile() && path === join(folder, file) ? readFileSync(path) : NO_FILE;
  }
  return NO_FILE;
}

function removeIfEmpty(folder: string, layer: Layer): void {
  if (folder === layer.folder || readdirSync(folder).length) return;
  rmdirSync(folder);
  removeIfEmpty(dirname(folder), layer);
}
