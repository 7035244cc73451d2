// Decides which TOML tables get a header, which rows go under each, and the order of the headers.
import { isPlain } from "../../base/values/table.js";
import { isArrayOfTables, isCopied, partsOf, type Target } from "../match/target.js";
import type { Part } from "../syntax/tree.js";
import { inOrder, inPlace, inTurn, type Placed } from "./order.js";
import type { Page } from "./page.js";
import { keysOf, type Row, rowOf } from "./rows.js";
import { modelOf, once } from "./style.js";

export interface Section extends Placed {
  table: Target;
  /** The keys in its header. */
  keys: Target[];
  /** Not set if its lines are copied. */
  rows: Row[] | undefined;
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
    const keys = [...path, part];
    const dotted = [...prefix, part];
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
  if (Array.isArray(target.value)) return inTurn(partsOf(target).map((item) => itemSections(page, item, keys)));
  const { origin } = target;
  const slot = origin?.header?.start;
  if (isCopied(target)) return [{ table: target, keys, rows: undefined, at: slot, slot }];
  const { rows, sections } = contentsOf(page, target, keys, origin?.header && origin);
  const own = { table: target, keys, rows, at: slot, slot };
  const isItem = typeof target.key === "number";
  // A table that holds only tables needs no header of its own.
  if (!isItem && !origin?.header && !rows.length && sections.length) return sections;
  // A header may follow those of the tables inside it, unless it starts an item or its dotted keys make those tables.
  const dotted = new Set(rows.filter((row) => row.keys.length > 1).map((row) => row.keys[0]));
  const mustLead =
    isItem || sections.some((inner) => dotted.has(inner.keys[keys.length]) && (inner.at ?? Infinity) < (own.at ?? 0));
  if (!origin && isFirstTable(page, target)) return [own, ...sections];
  return mustLead ? inOrder([own, ...sections]) : inPlace([[own], sections]);
}

/** A new table that is first in the value goes first, wherever the tables that move into it stand. */
function isFirstTable(page: Page, target: Target): boolean {
  const { parent } = target;
  if (!parent || typeof target.key === "number") return false;
  return (
    target === once(page, parent, "first table", () => partsOf(parent).find(({ value }) => isTableOrTables(value)))
  );
}

function isTableOrTables(value: unknown): boolean {
  return isPlain(value) || isArrayOfTables(value);
}

/** An item from another array takes no place of this one's. */
function itemSections(page: Page, item: Target, keys: Target[]): Section[] {
  const sections = sectionsOf(page, item, keys);
  const isStranger = typeof item.origin?.key === "number" && item.origin.parent !== item.parent?.origin;
  return isStranger ? sections.map((section) => ({ ...section, at: undefined, slot: undefined })) : sections;
}

/** A value keeps its form if it can. A new one takes the form of its neighbours. */
function formOf(page: Page, target: Target, isInDotted: boolean): "header" | "dotted" | "row" {
  const { origin, value } = target;
  const isTable = isPlain(value);
  if (!isTableOrTables(value)) return "row";
  // Items that became keys need lines for their comments.
  const wasList = isTable && Array.isArray(origin?.value) && partsOf(target).some((part) => part.origin);
  if (origin?.entry) return wasList && !isInDotted ? "header" : "row";
  if (origin?.isDotted) return isTable ? "dotted" : "row";
  if (origin) return "header";
  const moved = partsOf(target).filter((part) => part.origin);
  if (moved.some((part) => part.origin?.header)) return "header";
  const model = modelOf(page, target);
  if (!isTable) return isInDotted || (model?.entry && isArrayOfTables(model.value)) ? "row" : "header";
  // The comments of keys that move would find no room in braces.
  if (model?.entry && !moved.length && (model.key === target.key || !holdsTables(target))) return "row";
  return isInDotted || model?.isDotted ? "dotted" : "header";
}

function holdsTables(table: Target): boolean {
  return partsOf(table).some(({ value }) => isTableOrTables(value));
}
