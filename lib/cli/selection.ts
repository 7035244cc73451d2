// Which of the files and folders that `migrate` meets in a folder it takes. Their paths are relative to that folder.
import { existsSync } from "node:fs";
import { extname, join, posix } from "node:path";
import { quote } from "../base/text.js";
import { versionsOf } from "../core/internal.js";
import type { Version } from "../index.js";
import type { Call } from "./call.js";
import { UsageError } from "./terminal.js";

const OTHER_ENDINGS = new Map([
  ["yaml", ".yml"],
  ["jsonc", ".json"],
]);

/** Backups and journals hold old documents on purpose, so no glob takes them. */
const OUR_COPY = /\.(bak|try-migrate\.(old|new))$/;

export interface Selection {
  takesFile(path: string): boolean;
  entersFolder(path: string): boolean;
  /** What is looked for, to follow "no file". */
  description: string;
}

export async function selectionOf(head: Version, { paths, include, exclude }: Call): Promise<Selection> {
  for (const glob of [...include, ...exclude]) refuseRepeatedFolder(glob, paths);
  const endings = endingsOf(head);
  const isExcluded = await matcherOf(exclude);
  // `config/**` must not bring in notes and images, but `*.conf` and `.apprc` say which files are meant.
  const names = include.filter((glob) => !glob.endsWith("*"));
  const isNamed = await matcherOf(names);
  // A name may be that of a folder, as it may for `--exclude`.
  const isInScope = include.length ? await matcherOf([...include, ...names.map((name) => `${name}/**`)]) : () => true;
  const hasEnding = (path: string): boolean => endings.includes(extname(path).toLowerCase());
  return {
    takesFile(path) {
      if (isExcluded(path) || OUR_COPY.test(path)) return false;
      return isNamed(path) || (isInScope(path) && hasEnding(path));
    },
    entersFolder: (path) => !isExcluded(path),
    description:
      include.length || exclude.length
        ? "for these globs, which are relative to the folder given"
        : `ending in ${endings.join(" or ")}`,
  };
}

/** In `migrate data --exclude data/vendor`, as a shell completes it, the glob would leave out nothing. */
function refuseRepeatedFolder(glob: string, paths: string[]): void {
  const whole = posix.normalize(glob);
  for (const folder of paths.map((path) => posix.normalize(`${path}/`))) {
    if (!whole.startsWith(folder) || paths.some((path) => existsSync(join(path, folder)))) continue;
    const meant = whole.slice(folder.length);
    throw new UsageError(`A glob is relative to the folder given. Write ${quote(meant)}, not ${quote(glob)}.`);
  }
}

/** The endings of files in the chain's formats, such as `.toml`. */
function endingsOf(head: Version): string[] {
  const endings = new Set<string>();
  for (const { format } of versionsOf(head)) {
    const name = format.name.toLowerCase();
    endings.add(`.${name}`);
    const other = OTHER_ENDINGS.get(name);
    if (other) endings.add(other);
  }
  return [...endings];
}

async function matcherOf(globs: string[]): Promise<(path: string) => boolean> {
  if (!globs.length) return () => false;
  const { default: picomatch } = await import("picomatch");
  return picomatch(globs, { dot: true });
}
