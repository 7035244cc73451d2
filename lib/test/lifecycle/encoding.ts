// What metadata goes through between builds: from TOML to JSON, and back through Go's TOML library.
// `count = 3` comes back as `  count = 3.0`, and `day = 2024-01-15` as `  day = "2024-01-15T00:00:00Z"`.

export type Json = string | number | boolean | Json[] | JsonTable;
type JsonTable = { [key: string]: Json };

export function throughJson(value: unknown): Json {
  if (typeof value === "string" || typeof value === "boolean") return value;
  if (typeof value === "number" || typeof value === "bigint") {
    if (!Number.isFinite(Number(value))) throw new Error(`${value} cannot be encoded as JSON`);
    return Number(value);
  }
  if (value instanceof Date) return timeText(value);
  if (Array.isArray(value)) return value.map(throughJson);
  return Object.fromEntries(Object.entries(value as object).map(([key, part]) => [key, throughJson(part)]));
}

/** Go keeps an offset, takes a local time for UTC, and drops the trailing zeros of a fraction. */
function timeText(date: Date): string {
  const text = date.toISOString();
  const whole = /[+-]\d\d:\d\d$/.test(text) ? text : new Date(date.getTime()).toISOString();
  return whole.replace(/\.?0*(?=Z$|[+-]\d\d:\d\d$)/, "");
}

/** A restored layer file or `store.toml`. It has no `[types]`. */
export function layerFileText(metadata: Json | undefined): string {
  if (metadata === undefined) return "";
  return isTable(metadata) ? tableText(["metadata"], metadata) : `metadata = ${valueText(metadata)}\n`;
}

/** Indented, with sorted keys, and with tables after the other values. */
function tableText(path: string[], table: JsonTable, isListed = false): string {
  const indent = "  ".repeat(path.length - 1);
  const name = path.map(keyText).join(".");
  let values = isListed ? `\n${indent}[[${name}]]\n` : `${indent}[${name}]\n`;
  let tables = "";
  for (const [key, value] of sortedEntries(table)) {
    if (isTable(value)) tables += tableText([...path, key], value);
    else if (isTableList(value)) tables += value.map((item) => tableText([...path, key], item, true)).join("");
    else values += `${indent}  ${keyText(key)} = ${valueText(value)}\n`;
  }
  return values + tables;
}

function valueText(value: Json): string {
  if (Array.isArray(value)) return `[${value.map(valueText).join(", ")}]`;
  if (typeof value === "number") return floatText(value);
  if (typeof value === "string") return stringText(value);
  if (typeof value === "boolean") return `${value}`;
  const pairs = sortedEntries(value).map(([key, part]) => `${keyText(key)} = ${valueText(part)}`);
  return `{${pairs.join(", ")}}`;
}

function floatText(value: number): string {
  if (Object.is(value, -0)) return "-0.0";
  const size = Math.abs(value);
  // An exponent has two digits at least.
  if (size >= 1e6 || (size > 0 && size < 1e-4)) return value.toExponential().replace(/(?<=e[+-])\d$/, "0$&");
  return Number.isInteger(value) ? `${value}.0` : `${value}`;
}

function keyText(key: string): string {
  return /^[\w-]+$/.test(key) ? key : stringText(key);
}

function stringText(text: string): string {
  return JSON.stringify(text).replaceAll("\x7f", "\\u007f");
}

function sortedEntries(table: JsonTable): [string, Json][] {
  return Object.entries(table).sort(([a], [b]) => Buffer.compare(Buffer.from(a), Buffer.from(b)));
}

function isTable(value: Json): value is JsonTable {
  return typeof value === "object" && !Array.isArray(value);
}

function isTableList(value: Json): value is JsonTable[] {
  return Array.isArray(value) && value.length > 0 && value.every(isTable);
}
