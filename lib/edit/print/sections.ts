// Decides which TOML tables get a header, which rows go under each, and the order of the headers.
import { isPlain } from "../../values/table.js";
import { isArrayOfTables, partsOf, type Target } from "../match/target.js";
import type { Part } from "../syntax/tree.js";
import { inOrder, inPlace, type Placed } from "./order.js";
import type { Page } from "./page.js";
import { keysOf, type Row, rowOf } from "./rows.js";
import { isNested, modelOf } from "./style.js";

export interface Section extends Placed {
  table: Target;
  /** The keys in its header. */
  keys: Target[];
  rows: Row[];
}

interface Contents {
  rows: Row[];
  sections: Section[];
}

/** What is written for a table's keys. The rows go under the header that `owner` had, with `prefix` before their keys. */
export function contentsOf(
  page: Page,
  table: Target,
  path: Target[],
  owner: Part | undefined,
  prefix: Target[] = [],
): Contents {
  const contents = keysOf(page, table).map((part): Contents => {
    const [keys, dotted] = [
      [...path, part],
      [...prefix, part],
    ];
    const form = formOf(page, part, prefix.length > 0);
    if (form === "header") return { rows: [], sections: sectionsOf(page, part, keys) };
    const inner = form === "dotted" ? contentsOf(page, part, keys, owner, dotted) : undefined;
    return inner?.rows.length || inner?.sections.length ? inner : { rows: [rowOf(part, dotted, owner)], sections: [] };
  });
  return {
    rows: inPlace(contents.map(({ rows }) => rows)),
    sections: inPlace(contents.map(({ sections }) => sections)),
  };
}

function sectionsOf(page: Page, target: Target, keys: Target[]): Section[] {
  if (Array.isArray(target.value)) return inOrder(partsOf(target).flatMap((item) => sectionsOf(page, item, keys)));
  const { origin } = target;
  const { rows, sections } = contentsOf(page, target, keys, origin?.header && origin);
  const own = { table: target, keys, rows, at: origin?.header?.start };
  const isItem = typeof target.key === "number";
  if (!isItem && !origin?.header && !rows.length && sections.length) return sections;
  // A header may follow those of the tables inside it, unless it starts an item or its dotted keys make those tables.
  const dotted = new Set(rows.flatMap((row) => (row.keys.length > 1 ? row.keys[0] : [])));
  const mustLead =
    isItem || sections.some((inner) => dotted.has(inner.keys[keys.length]) && (inner.at ?? Infinity) < (own.at ?? 0));
  return mustLead ? inOrder([own, ...sections]) : inPlace([[own], sections]);
}

/** A value keeps its form if it can. A new one takes the form of its neighbours. */
function formOf(page: Page, target: Target, isInDotted: boolean): "header" | "dotted" | "row" {
  const { origin, value } = target;
  const isTable = isPlain(value);
  if (origin?.entry || !(isTable || isArrayOfTables(value))) return "row";
  if (origin) return origin.isDotted ? (isTable ? "dotted" : "row") : "header";
  const hasOldParts = partsOf(target).map((part) => part.origin);
  if (hasOldParts.some((part) => part?.header)) return "header";
  const model = modelOf(page, target);
  if (isTable && (isInDotted || model?.isDotted) && !model?.entry) return "dotted";
  // Comments have no room in braces.
  const isLikeModel = isTable
    ? !hasOldParts.some(Boolean) && (!isNested(value) || isNested(model?.value ?? {}))
    : isArrayOfTables(model?.value);
  if (model?.entry && isLikeModel) return "row";
  return isInDotted ? (isTable ? "dotted" : "row") : "header";
}
