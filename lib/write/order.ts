import { compile } from "../schema/reader.js";
import { type Part, shapeOf } from "../schema/shape.js";
import { cached } from "../values/maps.js";

/** Whether the author's code may get a whole table, and so tell the order of its keys. */
export const seesOrder: (part: Part) => boolean = /* @__PURE__ */ cached((part) => {
  const { kind, parts } = shapeOf(part);
  if (kind === "leaf") return part.kind === "schema" && compile(part, true).transforms;
  const holdsTable = (one: Part): boolean => compile(one, true).depth > 0;
  return kind === "fallback" || (kind === "pipe" && parts.some(holdsTable)) || parts.some(seesOrder);
});
