import { entryOf } from "../../base/values/maps.js";
import { compile } from "../schema/reader.js";
import { type Part, shapeOf } from "../schema/shape.js";

const known = /* @__PURE__ */ new WeakMap<Part, boolean>();

/** Whether the author's code may get a whole table, and so tell the order of its keys. */
export function seesOrder(part: Part): boolean {
  return entryOf(known, part, handsOutTable);
}

function handsOutTable(part: Part): boolean {
  const { kind, parts } = shapeOf(part);
  if (kind === "leaf") return part.kind === "schema" && compile(part, true).transforms;
  const holdsTable = (one: Part): boolean => compile(one, true).depth > 0;
  return kind === "fallback" || (kind === "pipe" && parts.some(holdsTable)) || parts.some(seesOrder);
}
