// Keeps a layer's env files in step with the `env` option, and leaves all others alone.
import {
  chmodSync,
  constants,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmdirSync,
  statSync,
  writeFileSync,
} from "node:fs";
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

export async function surveyEnv(layer: Layer, env: EnvFiles | undefined, notes: EnvNotes): Promise<EnvFile[]> {
  const files = new Set([...(env?.keys() ?? []), ...Object.keys(notes.env ?? {})]);
  const survey: EnvFile[] = [];
  for (const file of [...files].sort()) {
    const content = env?.get(file);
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

/** Whether `writeEnvFiles` leaves nothing of what the file holds now. One that the author changed since is theirs. */
export function isRewritten({ content, wanted, last, found }: EnvFile): boolean {
  return found !== wanted && (content !== undefined || found === last);
}

/** A file in the layer's env folders that `env` does not ask for. */
export function strayEnvFile({ folder }: Layer, env: EnvFiles): string | undefined {
  const isFolder = (path: string): boolean =>
    statSync(join(folder, path), { throwIfNoEntry: false })?.isDirectory() ?? false;
  const within = (path: string): string[] =>
    isFolder(path)
      ? readdirSync(join(folder, path))
          .sort()
          .map((name) => `${path}/${name}`)
      : [];
  const ofProcesses = within("env.launch").flatMap(within);
  const paths = [...within("env"), ...within("env.build"), ...within("env.launch"), ...ofProcesses];
  return paths.find((path) => !env.has(path) && !isFolder(path));
}

/** Gives the notes for the next build. No file may be contested. */
export function writeEnvFiles(layer: Layer, survey: EnvFile[]): EnvNotes {
  for (const { file, content } of survey.filter(isRewritten)) {
    const path = join(layer.folder, file);
    whileWritable(layer, file, () => {
      remove(path);
      if (content === undefined) return removeIfEmpty(dirname(path), layer);
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, content);
    });
  }
  const env: Record<string, string> = {};
  for (const { file, wanted } of survey) if (wanted) env[file] = wanted;
  const shared = survey.filter(({ isForeign }) => isForeign).map(({ file }) => file);
  return { env, shared: shared.length ? shared : undefined };
}

/** `install` may have left the folders that lead to a file read-only. They are so again afterwards. */
function whileWritable({ folder }: Layer, file: string, action: () => void): void {
  const modes = new Map<string, number>();
  try {
    let path = folder;
    for (const name of file.split("/")) {
      const entry = entryAt(path);
      if (entry?.isDirectory() && !(entry.mode & constants.S_IWUSR)) {
        chmodSync(path, entry.mode | constants.S_IWUSR);
        modes.set(path, entry.mode);
      }
      path = join(path, name);
    }
    action();
  } finally {
    for (const [path, mode] of modes) if (entryAt(path)) chmodSync(path, mode);
  }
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
