import type { Path } from "../base/error.js";
import { invalidValue } from "../base/invalid-value.js";
import { boundsOf } from "../base/limits.js";
import { quote } from "../base/text.js";
import { isObject, isPlain } from "../base/values/table.js";
import { documentOf, downgrade, loadAsync, write } from "../core/internal.js";
import type { Version } from "../index.js";
import type { Call } from "./call.js";
import { withInput } from "./input.js";
import { inputSource } from "./source.js";
import { print, UsageError } from "./terminal.js";

export function load(head: Version, call: Call): Promise<number> {
  const { to = head.version, json } = call;
  return withInput(head, call, async (input) => {
    const { newest } = await loadAsync(head, inputSource(head, input));
    const reading = downgrade(newest, to);
    const { format } = reading.version;
    if (json) print(toJson(documentOf(reading), []));
    else if (format.binary && process.stdout.isTTY)
      throw new UsageError(`${format.name} is binary: redirect the output, or add --json.`);
    else process.stdout.write(write(reading, format, boundsOf(undefined)));
  });
}

/** Unlike JSON.stringify, this keeps a bigint's digits and refuses what it would turn into null or `{}`. */
function toJson(value: unknown, path: Path): string {
  if (Array.isArray(value)) {
    const items = Object.entries(value).map(([index, item]) => toJson(item, [...path, index]));
    return inBrackets("[", items, "]", path.length);
  }
  if (isPlain(value)) {
    const pairs = Object.entries(value).map(([key, part]) => `${JSON.stringify(key)}: ${toJson(part, [...path, key])}`);
    return inBrackets("{", pairs, "}", path.length);
  }
  if (typeof value === "bigint") return String(value);
  if (hasJsonForm(value)) return JSON.stringify(value);
  const message = `${quote(value)} has no JSON form`;
  throw invalidValue("The document cannot be printed as JSON:", [{ path, message }]);
}

function inBrackets(open: string, parts: string[], close: string, depth: number): string {
  if (!parts.length) return open + close;
  const newLine = `\n${"  ".repeat(depth)}`;
  return `${open}${newLine}  ${parts.join(`,${newLine}  `)}${newLine}${close}`;
}

function hasJsonForm(value: unknown): boolean {
  if (isObject(value)) return value instanceof Date;
  return typeof value === "number" ? Number.isFinite(value) : value !== undefined;
}
