import type { Version } from "../index.js";
import { SetupError } from "../test/setup-error.js";
import { print, showProgress, tellError } from "./terminal.js";

export async function test(
  head: Version,
  { samples, json }: { samples?: string | undefined; json?: boolean | undefined },
): Promise<number> {
  // No other command pays for loading the generator.
  const { testChain } = await import("../test/index.js");
  const onProgress = (done: number, total: number): void => showProgress(`Testing ${done + 1} of ${total} versions`);
  try {
    const { text, ...report } = await testChain(head, { samples, onProgress });
    print(json ? JSON.stringify(report, withBytesAsNumbers, 2) : text);
    return report.ok ? 0 : 1;
  } catch (error) {
    if (!(error instanceof SetupError)) throw error;
    tellError(error.message);
    return 1;
  }
}

function withBytesAsNumbers(this: Record<string, unknown>, key: string, value: unknown): unknown {
  // A Buffer has turned itself into `value` by now.
  const original = this[key];
  return original instanceof Uint8Array ? [...original] : value;
}
