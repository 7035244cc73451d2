import { createRequire } from "node:module";
import { MigrateError } from "../base/error.js";
import type { Version } from "../index.js";
import { type Call, HELP, parseCall } from "./call.js";
import { ChainError, importChain } from "./chain-module.js";
import { check } from "./check.js";
import { explain } from "./explain.js";
import { load } from "./load.js";
import { migrate } from "./migrate.js";
import { print, tell, tellError, UsageError } from "./terminal.js";

// Only this command loads what testing needs.
const test = async (head: Version, call: Call): Promise<number> => (await import("./test.js")).test(head, call);
const COMMANDS = { load, migrate, explain, check, test };

/** Runs the command, and gives its exit status. */
export async function main(args: string[]): Promise<number> {
  try {
    const call = parseCall(args);
    if (call === "help") print(HELP);
    else if (call === "version") print(createRequire(import.meta.url)("../../package.json").version);
    else return await COMMANDS[call.command](await importChain(call.chain), call);
    return 0;
  } catch (error) {
    // Anything else is a fault of ours, and keeps its stack trace.
    if (!(error instanceof UsageError || error instanceof ChainError || error instanceof MigrateError)) throw error;
    tellError(error.message);
    if (!(error instanceof UsageError)) return 1;
    tell("See: try-migrate --help");
    return 2;
  }
}
