// Finds what a move would break: the env files, links and recorded values of a layer that name its folder.
import { readdirSync, readFileSync, readlinkSync, realpathSync, statSync } from "node:fs";
import { isAbsolute, join, normalize, posix } from "node:path";
import { dotted, printable } from "../base/text.js";
import { isObject, type Table } from "../base/values/table.js";
import type { Layer } from "./layers.js";

// A name in a cache need not be UTF-8, so paths here have one character for each byte.
const BYTES = "latin1";
const asBytes = (path: string): string => Buffer.from(path).toString(BYTES);
const raw = (path: string): Buffer => Buffer.from(path, BYTES);

interface Contents {
  /** The env files whose content does not matter, because `env` is about to replace it. */
  rewritten: string[];
  recorded: Table;
}

/** Why `former` would not work under another name, if it would not. */
export function whyUnmovable(former: Layer, layer: Layer, { rewritten, recorded }: Contents): string | undefined {
  const oldPaths = [former.folder, realpathSync(former.folder)].map(asBytes);
  const [from, to] = [asBytes(former.folder), asBytes(layer.folder)];
  // `/layers//node` and `/layers/other/../node` name it too.
  const namesOldFolder = (text: string): boolean =>
    [text, ...text.split(/[\s:;"']/).map((word) => posix.normalize(word))].some((spelling) =>
      oldPaths.some((path) => mentions(spelling, path)),
    );

  const holdsOldFolder = (value: unknown): boolean =>
    isObject(value) ? Object.entries(value).flat().some(holdsOldFolder) : namesOldFolder(asBytes(String(value)));
  const key = Object.keys(recorded).find((key) => holdsOldFolder(recorded[key]));
  if (key !== undefined) return `what was recorded as ${dotted([key])} names its old folder`;
  const skipped = new Set(rewritten.map((file) => asBytes(normalize(file))));

  /** Names the first culprit in a folder, which is given from the layer's root. */
  function search(folder: string): string | undefined {
    for (const entry of readdirSync(raw(join(from, folder)), { encoding: "buffer", withFileTypes: true })) {
      const path = join(folder, (entry.name as unknown as Buffer).toString(BYTES));
      const whole = raw(join(from, path));
      if (entry.isSymbolicLink()) {
        const target = readlinkSync(whole, BYTES);
        if (namesOldFolder(isAbsolute(target) ? target : join(to, folder, target))) return `the link ${shown(path)}`;
      }
      const isEnvFile = ENV_FOLDER.test(folder) && statSync(whole, { throwIfNoEntry: false })?.isFile();
      if (isEnvFile && !skipped.has(path) && namesOldFolder(readFileSync(whole, BYTES)))
        return `the env file ${shown(path)}`;
      // The lifecycle reads env files through a link to a folder.
      const isFolder = ENV_FOLDER.test(path)
        ? statSync(whole, { throwIfNoEntry: false })?.isDirectory()
        : entry.isDirectory();
      const found = isFolder && search(path);
      if (found) return found;
    }
    return undefined;
  }

  try {
    const culprit = search("");
    return culprit && `${culprit} names its old folder`;
  } catch {
    return "it cannot be searched for paths to its old folder";
  }
}

const ENV_FOLDER = /^env(\.build|\.launch([/\\][^/\\]+)?)?$/;

/** `/layers/node` is in `/layers/node/bin` and in `/layers/node:/usr`, but not in `/layers/nodejs`. */
function mentions(text: string, path: string): boolean {
  const [, ...tails] = text.split(path);
  return tails.some((tail) => !/^\.?[\w-]/.test(tail));
}

function shown(path: string): string {
  return printable(raw(path).toString());
}
