// JSON for a diff: what fits on a line stays on one.
import { isObject } from "../../base/values/table.js";
import type { Portable } from "../portable.js";

const WIDTH = 100;

export function printed(value: Portable, indent = ""): string {
  if (!isObject(value)) return JSON.stringify(value);
  const isList = Array.isArray(value);
  const inner = `${indent}  `;
  const parts = Object.entries(value)
    .filter(([, part]) => part !== undefined)
    .map(([key, part]) => (isList ? "" : `${JSON.stringify(key)}: `) + printed(part, inner));
  const [open, close] = isList ? "[]" : "{}";
  const line = isList || !parts.length ? `${open}${parts.join(", ")}${close}` : `{ ${parts.join(", ")} }`;
  if (indent.length + line.length <= WIDTH && !line.includes("\n")) return line;
  return `${open}\n${parts.map((part) => inner + part).join(",\n")}\n${indent}${close}`;
}
