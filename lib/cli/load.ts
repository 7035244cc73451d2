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

export function load(head: Version, { paths, table, to = head.version, json }: Call): Promise<number> {
  return withInput(paths[0], async (bytes, name) => {
    const { newest } = await loadAsync(head, inputSource(head, bytes, name, table));
    const reading = downgrade(newest, to);
    const { format } = reading.version;
    if (json) print(toJson(documentOf(reading), []));
    else if (format.binary && process.stdout.isTTY)
      throw new UsageError(`${format.name} is binary: redirect the output, or add --json.`);
    else process.stdout.write(write(reading, format, boundsOf(undefined)));
    return 0;
  });
}

/** Unlike JSON.stringify, this keeps a bigint's digits and refuses what it would turn into null or `{}`. */
function toJson(value: unknown, path: Path): string {
  const isList = Array.isArray(value);
  if (isList || isPlain(value)) {
    const [open, close] = isList ? "[]" : "{}";
    const parts = Object.entries(value).map(
      ([key, part]) => (isList ? "" : `${JSON.stringify(key)}: `) + toJson(part, [...path, key]),
    );
    const indent = `\n${"  ".repeat(path.length)}`;
    return parts.length ? `${open}${indent}  ${parts.join(`,${indent}  `)}${indent}${close}` : `${open}${close}`;
  }
  if (typeof value === "bigint") return String(value);
  const hasForm = isObject(value)
    ? value instanceof Date
    : typeof value === "number"
      ? Number.isFinite(value)
      : value !== undefined;
  if (hasForm) return JSON.stringify(value);
  throw invalidValue("The document cannot be printed as JSON:", [
    { path, message: `${quote(value)} has no JSON form` },
  ]);
}
