// Which of the files and folders that `migrate` meets in a folder it takes. Their paths are relative to that folder.
import { extname } from "node:path";
import { versionsOf } from "../core/internal.js";
import type { Version } from "../index.js";
import type { Call } from "./call.js";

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

export async function selectionOf(head: Version, { include, exclude }: Call): Promise<Selection> {
  const endings = endingsOf(head);
  const isExcluded = await matcherOf(exclude);
  // `config/**` must not bring in notes and images, but `*.conf` and `.apprc` say which files are meant.
  const isNamed = await matcherOf(include.filter((glob) => !glob.endsWith("*")));
  const isInScope = include.length ? await matcherOf(include) : () => true;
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
