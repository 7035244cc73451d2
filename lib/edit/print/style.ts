// Finds the old text whose style something new should follow.
import type { Target } from "../match/target.js";
import { type Entry, isContainer, kindOf, type Part } from "../syntax/tree.js";
import { indentAfter, spaceAfter, spaceBefore } from "./gaps.js";
import { type Page, valueTextOf } from "./page.js";

/** The value itself as it was, the same key of a neighbouring item, or the last neighbour of its kind. */
export function modelOf(page: Page, target: Target): Part | undefined {
  const { origin, parent, key, value } = target;
  const kind = styleKindOf(value);
  if (origin && styleKindOf(origin.value) === kind) return origin;
  if (page.models.has(target)) return page.models.get(target);
  const around = parent && modelOf(page, parent);
  const namesake = typeof key === "string" ? around?.parts?.get(key) : undefined;
  let model = namesake && styleKindOf(namesake.value) === kind ? namesake : undefined;
  // The mode beside a new port says nothing of how to write that.
  if (around && (kind !== "number" || typeof key === "number")) {
    const isAlike = (part: Part): boolean => styleKindOf(part.value) === kind;
    model ??= remembered(page, around, kind, () => [...(around.parts?.values() ?? [])].findLast(isAlike));
  }
  page.models.set(target, model);
  return model;
}

function styleKindOf(value: unknown): string {
  return typeof value === "bigint" ? "number" : kindOf(value);
}

function remembered(page: Page, within: Part, name: string, find: () => Part | undefined): Part | undefined {
  const samples = page.samples.get(within) ?? new Map<string, Part | undefined>();
  page.samples.set(within, samples);
  if (!samples.has(name)) samples.set(name, find());
  return samples.get(name);
}

const SAMPLES = {
  "any string": (_, { value }) => typeof value === "string",
  "any pair": (_, { entry }) => !!entry?.keys.length,
  "any tall": (page, part) => isTall(page, part),
  "flat table": (page, part) => kindOf(part.value) === "table" && isFlat(page, part),
  "flat array": (page, part) => kindOf(part.value) === "array" && isFlat(page, part),
} satisfies Record<string, (page: Page, part: Part) => boolean>;

/** The first of its sort in the whole document. */
export function sampleOf(page: Page, sort: keyof typeof SAMPLES): Part | undefined {
  const search = (part: Part): Part | undefined => {
    if (SAMPLES[sort](page, part)) return part;
    for (const inner of part.parts?.values() ?? []) {
      const found = search(inner);
      if (found) return found;
    }
    return undefined;
  };
  return remembered(page, page.root, sort, () => search(page.root));
}

/** Whether a part is in brackets, and its first entry starts a line. */
export function isTall(page: Page, part: Part): boolean {
  return !!part.entry && !!part.entries && spaceBefore(page.text, part.entries[0] as Entry).gap.includes("\n");
}

export function isFlat(page: Page, part: Part): boolean {
  return !!part.entry && !!part.entries && !isTall(page, part);
}

export function isNested(value: unknown): boolean {
  return Object.values(value as object).some(isContainer);
}

/** The indentation of the line on which an entry starts. */
export function indentOf(page: Page, entry: Entry | undefined): string {
  if (!entry) return "";
  return indentAfter(spaceBefore(page.text, entry).gap) ?? indentOf(page, entry.owner.entry);
}

/** One level of indentation. */
export function indentStep(page: Page, model: Part | undefined): string {
  const tall = model && isTall(page, model) ? model : sampleOf(page, "any tall");
  return tall ? indentOf(page, tall.entries?.[0]).slice(indentOf(page, tall.entry).length) : "  ";
}

export function hasLastComma(page: Page, part: Part | undefined): boolean {
  const last = part?.entries?.at(-1);
  return !!last && spaceAfter(page.text, last).tail.hasComma;
}

/** What stands between an entry's key and its value. */
export function separatorOf({ text }: Page, entry: Entry): string {
  return text.slice(entry.keys.at(-1)?.end ?? entry.start, entry.valueStart);
}

/** The separator for a new key. If its neighbour's value is aligned, so is the new one. */
export function newSeparator(page: Page, key: string, neighbour: Entry | undefined): string {
  const model = neighbour ?? sampleOf(page, "any pair")?.entry;
  const [, before, sign, after] = (model && /^([ \t]*)([=:])([ \t]*)$/.exec(separatorOf(page, model))) ?? [];
  if (!model || before === undefined || after === undefined) return page.language.name === "toml" ? " = " : ": ";
  const room = neighbour ? model.valueStart - model.start - key.length - 1 : 0;
  const pad = (space: string, other: string): string =>
    /^ {2,}$/.test(space) ? " ".repeat(Math.max(1, room - other.length)) : space;
  return pad(before, after) + sign + pad(after, before);
}

/** The spelling that a new or changed string, number or date should follow. */
export function spellingFor(page: Page, target: Target): string | undefined {
  const isString = typeof target.value === "string";
  const model = modelOf(page, target) ?? (isString ? sampleOf(page, "any string") : undefined);
  const spelling = valueTextOf(page, model);
  // One line of text does not take a neighbour's triple quotes.
  return isString && model !== target.origin && !`${target.value}`.includes("\n") ? spelling?.[0] : spelling;
}
