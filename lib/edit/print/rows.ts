// The entries of one table or array as they are to be written.
import { partsOf, type Target } from "../match/target.js";
import { type Entry, kindOf, type Part } from "../syntax/tree.js";
import { inPlace, inTurn, type Placed } from "./order.js";
import { type Page, textOf } from "./page.js";
import { once } from "./style.js";

export interface Row extends Placed {
  target: Target;
  /** The tables of a dotted key, then the value. An item has none. */
  keys: Target[];
}

/** `owner` is the part under whose header, or in whose brackets, the row goes. */
export function rowOf(target: Target, keys: Target[], owner: Part | undefined): Row {
  const entry = target.origin?.entry;
  const slot = entry?.owner === owner ? entry?.start : undefined;
  return { target, keys, at: slot ?? placeOfNamesake(target, owner), slot };
}

/** A new table stands where the key of its name stood, if that moved into it: `cache` to `cache.enabled`. */
function placeOfNamesake(target: Target, owner: Part | undefined): number | undefined {
  const old = target.origin ? undefined : target.parent?.origin?.parts?.get(target.key);
  const isInside = typeof target.key === "string" && old && partsOf(target).some(({ origin }) => origin === old);
  return isInside && old.entry?.owner === owner ? old.entry?.start : undefined;
}

/** The keys of a table that are written. TOML has no null, and reading back tells whether it is missed. */
export function keysOf(page: Page, table: Target): Target[] {
  const keys = partsOf(table).filter(({ value }) => value !== null || page.language.name !== "toml");
  // JavaScript lists keys such as "404" first, which is no wish of the author's.
  const isMisplaced = ({ key, origin }: Target): boolean => !origin && /^\d+$/.test(`${key}`);
  return keys.some(isMisplaced) ? [...keys.filter((key) => !isMisplaced(key)), ...keys.filter(isMisplaced)] : keys;
}

/** The old part whose brackets a table or array is written in, if it had any. */
export function bracketsOf({ origin, value }: Target): Part | undefined {
  return origin?.entry && kindOf(origin.value) === kindOf(value) ? origin : undefined;
}

/** The rows in the brackets of a table or array. */
export function rowsIn(page: Page, target: Target): Row[] {
  return once(page, target, "rows", () => rowsOf(page, target, bracketsOf(target)));
}

function rowsOf(page: Page, target: Target, owner: Part | undefined, prefix: Target[] = []): Row[] {
  if (Array.isArray(target.value)) return inTurn(partsOf(target).map((item) => [rowOf(item, [], owner)]));
  return inPlace(
    keysOf(page, target).map((part) => {
      const keys = [...prefix, part];
      const dotted = part.origin?.isDotted && kindOf(part.value) === "table" ? rowsOf(page, part, owner, keys) : [];
      return dotted.length ? dotted : [rowOf(part, keys, owner)];
    }),
  );
}

/** A dotted key. Its parts keep their spelling and, if `old` has as many, the text between them. */
export function keyText(page: Page, keys: Target[], old: Entry | undefined, neighbour: Entry | undefined): string {
  const spans = old?.keys.length === keys.length ? old.keys : [];
  const parts = keys.map(({ key, origin }, index) => {
    const [left, own] = [spans[index - 1], spans[index]];
    const model = own?.name === key ? own : (origin?.spelling ?? own ?? neighbour?.keys.at(-1));
    const spelling = textOf(page, model);
    const plainDot = index > 0 ? "." : "";
    const dot = left ? page.text.slice(left.end, own?.start) : plainDot;
    return dot + (model?.name === key ? spelling : page.language.key(`${key}`, spelling));
  });
  return parts.join("");
}
