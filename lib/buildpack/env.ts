// Turns the `env` option into the files that the Buildpack API asks for.
import { demand, type Path } from "../base/error.js";
import { checkOptionNames } from "../base/options.js";
import { dotted, quote } from "../base/text.js";
import { isPlain } from "../base/values/table.js";

const SUFFIXES = ["override", "default", "prepend", "append", "delim"] as const;

/** What happens to a variable. A string overrides it. `delim` stands between its value and what is added. */
export type EnvChange = string | { [Suffix in (typeof SUFFIXES)[number]]?: string | undefined };

export type EnvVariables = Record<string, EnvChange | undefined>;

export interface LayerEnv {
  /** For later buildpacks and for the app. */
  all?: EnvVariables | undefined;
  /** For later buildpacks. */
  build?: EnvVariables | undefined;
  /** For the app. */
  launch?: EnvVariables | undefined;
  /** For single processes of the app, by their type. */
  process?: Record<string, EnvVariables | undefined> | undefined;
}

/** Each file's content, by its path inside the layer. */
export type EnvFiles = Map<string, string>;

// With the longest suffix, this is the longest name that a file can have.
const MAX_NAME_BYTES = 246;

export function envFilesOf(env: LayerEnv): EnvFiles {
  demand(isPlain(env), `env must return an object, such as { all: { NAME: "value" } }, not ${quote(env)}.`);
  checkOptionNames(env, ["all", "build", "launch", "process"]);
  const files: EnvFiles = new Map();
  addFiles(files, "env", env.all, ["all"]);
  addFiles(files, "env.build", env.build, ["build"]);
  addFiles(files, "env.launch", env.launch, ["launch"]);
  for (const [type, variables] of entriesOf(env.process, ["process"])) {
    const path = ["process", type];
    const isType = /^[\w.-]{1,255}$/.test(type) && type !== "." && type !== "..";
    need(isType, path, 'a process type is made of letters, digits, ".", "_" and "-"');
    need(!files.has(`env.launch/${type}`), path, "the file of a launch variable has this name");
    addFiles(files, `env.launch/${type}`, variables, path);
  }
  return files;
}

function addFiles(files: EnvFiles, folder: string, variables: unknown, scope: Path): void {
  for (const [name, change] of entriesOf(variables, scope)) {
    const path = [...scope, name];
    const isName = /^[^/\\.=]+$/.test(name) && isText(name);
    need(isName, path, 'a variable\'s name must not be empty, or hold a slash, ".", "=" or NUL');
    need(Buffer.byteLength(name) <= MAX_NAME_BYTES, path, "the name is too long for a file");
    for (const [suffix, value] of entriesOf(isPlain(change) ? change : { override: change }, path)) {
      const isKnown = SUFFIXES.some((known) => known === suffix);
      need(isKnown, [...path, suffix], `use ${SUFFIXES.join(", ")}`);
      need(typeof value === "string", path, `the value must be a string, not ${quote(value)}`);
      need(isText(value), path, "the value must not hold NUL or a lone surrogate");
      files.set(`${folder}/${name}.${suffix}`, value);
    }
  }
}

function entriesOf(table: unknown = {}, path: Path): [string, unknown][] {
  need(isPlain(table), path, `it must be an object, not ${quote(table)}`);
  return Object.entries(table).filter(([, value]) => value !== undefined);
}

/** Whether a process's environment can hold it unchanged. */
function isText(text: string): boolean {
  return !/[\0\ud800-\udfff]/u.test(text);
}

function need(condition: unknown, path: Path, advice: string): asserts condition {
  demand(condition, `env: ${dotted(path)}: ${advice}.`);
}
