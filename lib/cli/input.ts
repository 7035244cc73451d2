import { boundsOf, tooLarge } from "../base/limits.js";
import { named } from "../file/io.js";
import { readWhole } from "../file/journal.js";
import { runSync } from "../file/steps.js";
import type { Version } from "../index.js";
import type { Call } from "./call.js";
import { leftoverHint } from "./leftovers.js";
import { describeRefusal } from "./places.js";
import type { Input } from "./source.js";
import { tell, tellError, UsageError } from "./terminal.js";

/** Runs a command on a file or on standard input, reports any refusal, and gives the exit status. */
export async function withInput(head: Version, call: Call, use: (input: Input) => Promise<void>): Promise<number> {
  const [path] = call.paths;
  if (path === undefined && process.stdin.isTTY) throw new UsageError("Give a file, or - to read standard input.");
  const isFile = path !== undefined && path !== "-";
  const name = isFile ? path : "standard input";
  let input: Input | undefined;
  try {
    input = { name, bytes: isFile ? runSync(readWhole(path, {})) : await readStandardInput(), table: call.table };
    await use(input);
    return 0;
  } catch (caught) {
    const error = named(name, caught);
    tellError(input ? describeRefusal(error, head, input) : error.message);
    const hint = leftoverHint(error);
    if (hint) tell(hint);
    return 1;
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
