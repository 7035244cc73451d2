// Keeps a layer's env files in step with the `env` option, and leaves all others alone.
import { createHash } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, rmdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import type { EnvFiles } from "./env.js";
import { entryAt, type Layer, remove } from "./layers.js";
import type { EnvNotes } from "./notes.js";

const NO_FILE = "something other than a file";

/** The files in which `env` differs from the last build's. */
export function changedFiles(wanted: EnvFiles, last: EnvNotes): string[] {
  return filesOf(wanted, last).filter((file) => digestOf(wanted.get(file)) !== last.env?.[file]);
}

/** A file that `env` would have to change or remove, but that is not its own. */
export function foreignFile(layer: Layer, wanted: EnvFiles, last: EnvNotes): string | undefined {
  return filesOf(wanted, last).find((file) => {
    const found = digestAt(layer, file);
    return found === NO_FILE || (found && !isOwn(file, last) && found !== digestOf(wanted.get(file)));
  });
}

/** Gives the notes for the next build. There must be no `foreignFile`. */
export function writeEnvFiles(layer: Layer, wanted: EnvFiles, last: EnvNotes): EnvNotes {
  const env: Record<string, string> = {};
  const shared: string[] = [];
  for (const file of filesOf(wanted, last)) {
    const [found, content] = [digestAt(layer, file), wanted.get(file)];
    if (content === undefined) {
      // With other content, it has become the author's.
      if (found === last.env?.[file]) removeWithEmptyFolders(layer, file);
      continue;
    }
    env[file] = digestOf(content) as string;
    if (found && !isOwn(file, last)) shared.push(file);
    if (found === env[file]) continue;
    const path = join(layer.folder, file);
    mkdirSync(dirname(path), { recursive: true });
    remove(path);
    writeFileSync(path, content);
  }
  return { env, shared };
}

function filesOf(wanted: EnvFiles, { env = {} }: EnvNotes): string[] {
  return [...new Set([...wanted.keys(), ...Object.keys(env)])].sort();
}

function isOwn(file: string, { env, shared }: EnvNotes): boolean {
  return !!env?.[file] && !shared?.includes(file);
}

function digestOf(content: string | Uint8Array | undefined): string | undefined {
  return content === undefined ? undefined : createHash("sha256").update(content).digest("hex").slice(0, 32);
}

/** Follows no link, not even on the way. */
function digestAt({ folder }: Layer, file: string): string | undefined {
  let path = folder;
  for (const name of file.split("/")) {
    path = join(path, name);
    const entry = entryAt(path);
    if (!entry) return undefined;
    if (!entry.isDirectory())
      return entry.isFile() && path === join(folder, file) ? digestOf(readFileSync(path)) : NO_FILE;
  }
  return NO_FILE;
}

function removeWithEmptyFolders({ folder }: Layer, file: string): void {
  remove(join(folder, file));
  for (let path = dirname(join(folder, file)); path !== folder && !readdirSync(path).length; path = dirname(path)) {
    rmdirSync(path);
  }
}
