// Applies a layer to an environment, as the lifecycle does between one buildpack and the next.
import { isUtf8 } from "node:buffer";
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { demand, MigrateError } from "../base/error.js";
import { printable, quote } from "../base/text.js";
import { isTable } from "../base/values/table.js";
import { ioError, named } from "../file/io.js";

type Variables = Map<string, string>;

/** The variables that list each standard folder of a layer. */
const SEARCH_PATHS = {
  bin: ["PATH"],
  lib: ["LD_LIBRARY_PATH", "LIBRARY_PATH"],
  include: ["CPATH"],
  pkgconfig: ["PKG_CONFIG_PATH"],
};

/**
 * A new environment with the layer at `path` applied, whatever its types: `bin/` and the other standard folders, then
 * `env/` and `env.build/`. Throws `not-found` for a layer without a folder.
 */
export function layerEnv(
  path: string,
  base: Readonly<Record<string, string | undefined>> = process.env,
): Record<string, string> {
  demand(typeof path === "string" && path, `Expected the path of a layer's folder, not ${quote(path)}.`);
  demand(isTable(base), `Expected an environment such as process.env, not ${quote(base)}.`);
  const folder = resolve(path);
  if (!reading(folder, () => statSync(folder, { throwIfNoEntry: false })?.isDirectory())) {
    // With the environment unchanged, a rebuild would run whichever tool of that name the build image has.
    const advice = "A launch-only layer comes back without one: cache a layer that the build needs.";
    throw new MigrateError(`The layer ${printable(folder)} has no folder. ${advice}`, {
      code: "not-found",
      path: folder,
    });
  }
  const variables: Variables = new Map();
  for (const [name, value] of Object.entries(base)) if (value !== undefined) variables.set(name, value);
  for (const [standard, names] of Object.entries(SEARCH_PATHS)) {
    const entry = join(folder, standard);
    if (existsSync(entry)) for (const name of names) prepend(variables, name, entry, delimiter);
  }
  for (const scope of ["env", "env.build"]) applyFiles(variables, filesIn(join(folder, scope)));
  return Object.fromEntries(variables);
}

/** To the lifecycle, a variable that is empty is not set. It skips a file whose suffix it does not know. */
function applyFiles(variables: Variables, files: Map<string, string>): void {
  for (const [file, value] of files) {
    const [name = "", ...suffixes] = file.split(".");
    const current = variables.get(name);
    const delim = files.get(`${name}.delim`);
    switch (suffixes.length ? suffixes.join(".") : "override") {
      case "override":
        variables.set(name, value);
        break;
      case "default":
        if (!current) variables.set(name, value);
        break;
      case "append":
        variables.set(name, current ? current + (delim ?? "") + value : value);
        break;
      case "prepend":
        prepend(variables, name, value, delim ?? "");
        break;
      case "":
        prepend(variables, name, value, delim ?? delimiter);
        break;
    }
  }
}

function prepend(variables: Variables, name: string, value: string, delim: string): void {
  const current = variables.get(name);
  variables.set(name, current ? value + delim + current : value);
}

/** The content of each file in a folder, in the order of their names. Links are followed. */
function filesIn(folder: string): Map<string, string> {
  const files = new Map<string, string>();
  if (!existsSync(folder)) return files;
  for (const name of reading(folder, () => readdirSync(folder)).sort()) {
    const path = join(folder, name);
    if (reading(path, () => statSync(path)).isDirectory()) continue;
    const bytes = reading(path, () => readFileSync(path));
    // Node would hand a child process other bytes than the lifecycle does.
    if (!isUtf8(bytes)) throw new MigrateError(`${printable(path)}: Not valid UTF-8.`, { code: "parse" });
    files.set(name, bytes.toString());
  }
  return files;
}

function reading<T>(path: string, action: () => T): T {
  try {
    return action();
  } catch (cause) {
    throw named(path, ioError("read", path, cause));
  }
}
