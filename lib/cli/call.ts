// Parses the command line.
import { isAbsolute } from "node:path";
import { parseArgs } from "node:util";
import { nearMiss } from "../base/near-miss.js";
import { printable, quote } from "../base/text.js";
import { UsageError } from "./terminal.js";

export const HELP = `try-migrate: load stored documents of any version as the newest

Usage:
  try-migrate load     --chain MODULE [FILE | -] [--table KEY] [--to N] [--json]
  try-migrate migrate  --chain MODULE PATH... [--check | --diff] [--table KEY] [--no-backup]
                       [--include GLOB] [--exclude GLOB] [--when-mounted overwrite]
  try-migrate explain  --chain MODULE [FILE | -] [--table KEY]
  try-migrate check    --chain MODULE [--allow N,M] [--json]
  try-migrate test     --chain MODULE [--samples FILE] [--json]

Commands:
  load      Print the migrated document.
  migrate   Edit old files in place. Folders are searched recursively.
  explain   Show which versions a document fits, why not, and what old keys become.
  check     Report versions whose documents could pass as newer ones.
  test      Run every step on generated documents. Needs fast-check.

Options:
  --chain MODULE[#export]  The JavaScript or TypeScript file that exports the chain.
  --table KEY              Work on this table. Repeat it for a table inside another.
  --to N                   Print version N instead of the newest.
  --json                   Print JSON.
  --check                  Write nothing; list the files that need migrating.
  --diff                   As --check, but print the changes as a unified diff.
  --no-backup              Do not keep the old bytes in FILE.vN.bak.
  --include GLOB           In a folder, take only such files. Repeatable.
  --exclude GLOB           In a folder, leave out such files and folders. Repeatable.
                           Globs are relative to the folder given. Quote them.
  --when-mounted overwrite Write in place to a file that is mounted singly.
  --allow N,M              Accept that versions N and M are not distinct. Repeatable.
  --samples FILE           Check released versions against this file, and add new ones.
  -h, --help               Print this help.
  -v, --version            Print the version.

Examples:
  try-migrate load --chain chain.js config.toml
  try-migrate explain --chain chain.ts#Metadata --table metadata layers/node.toml
  try-migrate migrate --chain chain.js --check data/
  try-migrate migrate --chain chain.js --exclude '**/package.json' .

Exit status: 0 done; 1 the data or the chain is at fault, or --check or --diff
found work; 2 a wrong call.`;

const OPTIONS = {
  chain: { type: "string" },
  table: { type: "string", multiple: true },
  to: { type: "string" },
  json: { type: "boolean" },
  check: { type: "boolean" },
  diff: { type: "boolean" },
  "no-backup": { type: "boolean" },
  include: { type: "string", multiple: true },
  exclude: { type: "string", multiple: true },
  "when-mounted": { type: "string" },
  allow: { type: "string", multiple: true },
  samples: { type: "string" },
  help: { type: "boolean", short: "h" },
  version: { type: "boolean", short: "v" },
} as const;

/** The options that each command takes besides --chain, and the least and the most paths. */
const COMMANDS = {
  load: { options: ["table", "to", "json"], least: 0, most: 1 },
  migrate: {
    options: ["table", "check", "diff", "no-backup", "include", "exclude", "when-mounted"],
    least: 1,
    most: Infinity,
  },
  explain: { options: ["table"], least: 0, most: 1 },
  check: { options: ["allow", "json"], least: 0, most: 0 },
  test: { options: ["samples", "json"], least: 0, most: 0 },
};

export type Command = keyof typeof COMMANDS;

export interface Call {
  command: Command;
  chain: string;
  paths: string[];
  table: string[] | undefined;
  to: number | undefined;
  allow: number[][];
  samples: string | undefined;
  json: boolean;
  check: boolean;
  diff: boolean;
  backup: boolean;
  include: string[];
  exclude: string[];
  whenMounted: "error" | "overwrite";
}

export function parseCall(args: string[]): Call | "help" | "version" {
  const { values, positionals } = parseOptions(args);
  const [command, ...paths] = positionals;
  if (values.help || command === "help") return "help";
  if (values.version) return "version";
  const names = Object.keys(COMMANDS);
  need(command !== undefined, `Give a command: ${names.join(", ")}.`);
  need(isCommand(command), `Unknown command ${quote(command)}.${suggest(command, names, "")}`);
  const { options, least, most } = COMMANDS[command];
  for (const name of Object.keys(values))
    need(name === "chain" || options.includes(name), `${command} takes no --${name}.`);
  need(values.chain, `${command} needs --chain, the module that exports the chain.`);
  need(paths.length >= least, `${command} needs a file or a folder.`);
  need(paths.length <= most, `${command} takes ${most ? "one file" : "no files"}.`);
  need(/^\d+$/.test(values.to ?? "0"), `--to takes a version number, not ${quote(values.to)}.`);
  for (const pair of values.allow ?? []) need(/^\d+,\d+$/.test(pair), `--allow takes two versions, such as 1,2.`);
  need(values.samples !== "", "--samples takes the name of a file.");
  const whenMounted = values["when-mounted"] ?? "error";
  need(whenMounted === "error" || whenMounted === "overwrite", "--when-mounted takes error or overwrite.");
  return {
    command,
    chain: values.chain,
    paths,
    table: values.table,
    to: values.to === undefined ? undefined : Number(values.to),
    allow: (values.allow ?? []).map((pair) => pair.split(",").map(Number)),
    samples: values.samples,
    json: values.json ?? false,
    check: values.check ?? values.diff ?? false,
    diff: values.diff ?? false,
    backup: !values["no-backup"],
    include: (values.include ?? []).map(checkedGlob),
    exclude: (values.exclude ?? []).map(checkedGlob),
    whenMounted,
  };
}

/** A glob that could match nothing is refused: as an exclusion it would let through the files that it was meant for. */
function checkedGlob(glob: string): string {
  const isInside = glob !== "" && !isAbsolute(glob) && !glob.split("/").includes("..");
  need(isInside, `A glob is relative to the folder given, and stays inside it. ${quote(glob)} is not.`);
  need(!/^!(?!\()/.test(glob), `A glob cannot be negated, as in ${quote(glob)}. Use --include and --exclude.`);
  return glob.endsWith("/") ? `${glob}**` : glob;
}

function isCommand(name: string): name is Command {
  return Object.hasOwn(COMMANDS, name);
}

function parseOptions(
  args: string[],
): ReturnType<typeof parseArgs<{ options: typeof OPTIONS; allowPositionals: true }>> {
  try {
    return parseArgs({ args, options: OPTIONS, allowPositionals: true });
  } catch (error) {
    // Node's first sentence names the fault. The rest is advice that does not suit this command.
    const [sentence = ""] = (error as Error).message.split(/\.\s|\.$/);
    const unknown = /^Unknown option '--(.*)'/.exec(sentence)?.[1];
    throw new UsageError(`${printable(sentence)}.${unknown ? suggest(unknown, Object.keys(OPTIONS), "--") : ""}`);
  }
}

function suggest(typed: string, names: string[], prefix: string): string {
  const meant = nearMiss(typed, names);
  return meant ? ` Did you mean ${prefix}${meant}?` : "";
}

function need(condition: unknown, advice: string): asserts condition {
  if (!condition) throw new UsageError(advice);
}
