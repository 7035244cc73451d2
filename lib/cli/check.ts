import { checkChain } from "../check/chain.js";
import { formatReport } from "../check/report.js";
import type { Version } from "../index.js";
import type { Call } from "./call.js";
import { print } from "./terminal.js";

export function check(head: Version, { allow, json }: Call): number {
  const report = checkChain(head, { allow });
  print(json ? JSON.stringify(report, showable, 2) : formatReport(report));
  return report.ok ? 0 : 1;
}

/** A witness may hold values that JSON has no form for. */
function showable(_key: string, value: unknown): unknown {
  if (typeof value === "bigint") return String(value);
  return value instanceof Uint8Array ? [...value] : value;
}
