import { Readable } from "node:stream";
import { vi } from "vitest";
import { main } from "../../lib/cli/main.js";

/** Runs the command in a folder, but within this process: starting one costs more than most calls do. */
export async function callIn(cwd: string, line: string, input = "") {
  const written = { stdout: "", stderr: "" };
  const streamTo = (name: keyof typeof written) => ({ write: (text) => (written[name] += text) });
  const streams = {
    stdin: Readable.from([Buffer.from(input)]),
    stdout: streamTo("stdout"),
    stderr: streamTo("stderr"),
  };
  const spies = Object.entries(streams).map(([name, stream]) => vi.spyOn(process, name, "get").mockReturnValue(stream));
  const home = process.cwd();
  process.chdir(cwd);
  try {
    const status = await main(line.split(" ").filter(Boolean));
    return { status, ...written };
  } finally {
    process.chdir(home);
    for (const spy of spies) spy.mockRestore();
  }
}
