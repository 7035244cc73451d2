import { boundsOf, tooLarge } from "../base/limits.js";
import { named } from "../file/io.js";
import { readWhole } from "../file/journal.js";
import { runSync } from "../file/steps.js";
import { UsageError } from "./terminal.js";

/** Runs a command on the bytes of a file or of standard input, whose name then heads any refusal. */
export async function withInput(
  path: string | undefined,
  use: (bytes: Uint8Array, name: string) => Promise<number>,
): Promise<number> {
  if (path === undefined && process.stdin.isTTY) throw new UsageError("Give a file, or - to read standard input.");
  const isFile = path !== undefined && path !== "-";
  const name = isFile ? path : "standard input";
  try {
    return await use(isFile ? runSync(readWhole(path, {})) : await readStandardInput(), name);
  } catch (error) {
    throw named(name, error);
  }
}

async function readStandardInput(): Promise<Uint8Array> {
  const bounds = boundsOf(undefined);
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of process.stdin) {
    size += chunk.length;
    if (size > bounds.maxBytes) throw tooLarge(bounds);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
