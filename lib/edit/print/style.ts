// Finds the old text whose style something new should follow.
import { entryOf } from "../../base/values/maps.js";
import type { Target } from "../match/target.js";
import { indentAfter, spaceAfter, spaceBefore } from "../syntax/gaps.js";
import { type Entry, isContainer, kindOf, type Part } from "../syntax/tree.js";
import { type Page, valueTextOf } from "./page.js";

/** An answer that takes a search is found once, which keeps editing linear. */
export function once<Answer>({ answers }: Page, subject: object, question: string, find: () => Answer): Answer {
  const known = entryOf(answers, question, () => new Map());
  if (!known.has(subject)) known.set(subject, find());
  return known.get(subject) as Answer;
}

/** The value itself as it was, or else a neighbour. */
export function modelOf(page: Page, target: Target): Part | undefined {
  const { origin, value } = target;
  return origin && kindOf(origin.value) === kindOf(value) ? origin : neighbourOf(page, target);
}

/** The same key of a neighbouring table, or a value of the same kind beside this one. */
export function neighbourOf(page: Page, { parent, key, value }: Target): Part | undefined {
  const around = parent && once(page, parent, "model", () => modelOf(page, parent));
  const kind = kindOf(value);
  const namesake = typeof key === "string" ? around?.parts?.get(key) : undefined;
  if (namesake && namesake.parent !== parent?.origin && kindOf(namesake.value) === kind) return namesake;
  // The file mode beside a new port says nothing of how to write that.
  if (!around || (kind === "number" && typeof key === "string")) return undefined;
  return once(page, around, `usual ${kind}`, () => usualOf(around, kind));
}

/** The last part of a kind in the form that most have. At the top level, headers always win. */
function usualOf({ parts, parent }: Part, kind: string): Part | undefined {
  const alike = [...(parts?.values() ?? [])].filter(({ value }) => kindOf(value) === kind);
  const headed = alike.filter(({ entry, isDotted }) => !entry && !isDotted);
  const inOnePiece = alike.filter(({ entry, entries, value }) => entry && (entries || !isContainer(value)));
  const forms = [headed, inOnePiece, alike.filter(({ isDotted }) => isDotted)];
  const [commonest] = forms.sort((a, b) => b.length - a.length);
  return (!parent && headed.length ? headed : commonest)?.at(-1);
}

const SAMPLES = {
  "any string": (_, { value }) => typeof value === "string",
  "any pair": (_, { entry }) => !!entry?.keys.length,
  "any tall": (page, part) => isTall(page, part),
  "flat table": (page, part) => kindOf(part.value) === "table" && isFlat(page, part),
  "flat array": (page, part) => kindOf(part.value) === "array" && isFlat(page, part),
  "indented header": (page, { header }) => indentOf(page, header) !== "",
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
  return once(page, page.root, sort, () => search(page.root));
}

/** Whether a part is in brackets, and its first entry starts a line. */
export function isTall(page: Page, part: Part): boolean {
  return !!part.entry && !!part.entries && spaceBefore(page.text, part.entries[0] as Entry).gap.includes("\n");
}

export function isFlat(page: Page, part: Part): boolean {
  return !!part.entry && !!part.entries && !isTall(page, part);
}

/** Whether a table or array holds another. */
export function isNested(page: Page, subject: Part | Target): boolean {
  return once(page, subject, "nested", () => Object.values(subject.value as object).some(isContainer));
}

/** The indentation of the line on which an entry starts. */
export function indentOf(page: Page, entry: Entry | undefined): string {
  if (!entry) return "";
  const { owner } = entry;
  return (
    indentAfter(spaceBefore(page.text, entry).gap) ?? once(page, owner, "indent", () => indentOf(page, owner.entry))
  );
}

/** One level of indentation, as in the brackets of `tall`. */
export function indentStep(page: Page, tall: Part | undefined): string {
  if (!tall) return "  ";
  return once(page, tall, "step", () => indentOf(page, tall.entries?.[0]).slice(indentOf(page, tall.entry).length));
}

export function hasLastComma(page: Page, part: Part): boolean {
  return spaceAfter(page.text, part.entries?.at(-1) as Entry).tail.hasComma;
}

/** What stands between an entry's key and its value. */
export function separatorOf({ text }: Page, entry: Entry): string {
  return text.slice(entry.keys.at(-1)?.end ?? entry.start, entry.valueStart);
}

/** The separator for a new key. Where the values around it are aligned, so is the new one. */
export function newSeparator(page: Page, key: string, neighbour: Entry | undefined): string {
  const padded = neighbour && paddedIn(page, neighbour.owner).get(widthOf(neighbour));
  const model = padded ?? neighbour ?? sampleOf(page, "any pair")?.entry;
  const [, before, sign, after] = (model && /^([ \t]*)([=:])([ \t]*)$/.exec(separatorOf(page, model))) ?? [];
  if (before === undefined || after === undefined) return page.language.name === "toml" ? " = " : ": ";
  const room = padded ? widthOf(padded) - key.length - 1 : 0;
  const pad = (space: string, other: string): string =>
    space.includes("  ") ? " ".repeat(Math.max(1, room - other.length)) : space;
  return pad(before, after) + sign + pad(after, before);
}

/** The entries whose keys are padded, by the column of their values. */
function paddedIn(page: Page, owner: Part): Map<number, Entry> {
  return once(page, owner, "padded", () => {
    const padded = owner.entries?.filter((entry) => separatorOf(page, entry).includes("  "));
    return new Map(padded?.map((entry) => [widthOf(entry), entry]));
  });
}

function widthOf({ start, valueStart }: Entry): number {
  return valueStart - start;
}

/** The spelling that a new or changed string, number or date should follow. */
export function spellingFor(page: Page, target: Target): string | undefined {
  const { value, origin } = target;
  if (typeof value !== "string") return valueTextOf(page, modelOf(page, target));
  const model = modelOf(page, target) ?? sampleOf(page, "any string");
  const spelling = valueTextOf(page, model);
  // One line of text does not take a neighbour's triple quotes.
  return model === origin || value.includes("\n") ? spelling : spelling?.[0];
}
