// Whether a step may use a field although no value that was tried made a difference: `old.stack === LEGACY` does, if
// nothing has the value of LEGACY. This only ever withdraws a suspicion.
import type { Path } from "../../base/error.js";
import { copySafely } from "../../base/values/copy.js";
import { patched, valueAt } from "../../base/values/paths.js";
import { isObject } from "../../base/values/table.js";
import { storedOf } from "../../core/internal.js";
import type { Code } from "../code.js";
import { readingOf } from "../stage.js";
import { callBare, type Step } from "../step.js";

/** Words that a parenthesis may follow, and functions that decide nothing by a value that the code does not show. */
const TRANSPARENT = new Set([
  ...["if", "for", "while", "switch", "catch", "return", "function", "async", "await", "typeof"],
  ...["migrate", "migrateAsync", "value", "Number", "String", "Boolean", "Error", "structuredClone"],
  ...["map", "flatMap", "filter", "forEach", "concat", "push", "join", "split", "slice", "trim"],
  ...["toLowerCase", "toUpperCase", "entries", "fromEntries", "keys", "values", "assign", "isArray"],
  ...["min", "max", "round", "floor", "ceil", "abs", "log", "warn", "stringify", "resolve"],
]);

/** As in `a === B` or `case B`, where neither side is a literal. */
const COMPARISON_OF_NAMES =
  /(?<!["\d]\s*)(?:[=!]==?|(?<!=)[<>]=?|\bcase)\s*(?!undefined|null|true|false|void)[A-Za-z_$]/;
/** As in `table[name]` or `name in table`. */
const LOOKUP = /(?<!\b(?:const|let|var|return|of))(?:[\w$)\]]|\?\.)\[[A-Za-z_$]|[\w$)\]] in /;

/** The code compares with, looks up in, or calls something that it does not show. */
export function dependsOnUnseen({ bare }: Code): boolean {
  const called = [...bare.matchAll(/([\w$]+)\)?\(/g)].map(([, name]) => name as string);
  return COMPARISON_OF_NAMES.test(bare) || LOOKUP.test(bare) || called.some((name) => !TRANSPARENT.has(name));
}

/** The code has a condition that few values may meet: any, for a field of many values, and otherwise several at once. */
export function hasRareCondition({ bare }: Code, isOpen: boolean): boolean {
  return isOpen ? /[=!]==?|[^=][<>]/.test(bare) : bare.includes("&&");
}

/** The brace that closes a destructuring is followed by `=`, by `of`, or by the end of a list of parameters. */
const ENDS_A_DESTRUCTURING = /(?=[^;()]*\}\s*(?:=[^=>]|of\b|(?:,[^()]*)?\)\s*(?:=>|\{)))/;

/** `"names"`: the code only sets the field aside or deletes it. */
export function mentionOf({ bare, strings }: Code, key: string): "uses" | "names" | "none" {
  const count = (pattern: string): number => bare.match(new RegExp(pattern, "g"))?.length ?? 0;
  const name = escaped(key);
  // `old.key`, unless it is deleted or assigned to.
  const asProperty = count(`(?<!\\b(?:delete|void) [\\w$.?]*)(?<!\\.\\.)\\.${name}(?![\\w$]|\\s*=[^=])`);
  // In `{ key: alias }`, the field goes by another name.
  const renaming = `(?<![\\w$.])${name}\\s*:\\s*([\\w$]+)${ENDS_A_DESTRUCTURING.source}`;
  const aliases = [...bare.matchAll(new RegExp(renaming, "g"))].map(([, alias]) => escaped(alias as string));
  const isUsedVariable = (variable: string): boolean => {
    const alone = count(`(?<![\\w$]|[^.]\\.|void )${variable}(?![\\w$])`);
    const asKey = count(`[{,]\\s*${variable}\\s*:`);
    // One mention declares it.
    return alone - asKey > 1;
  };
  if (asProperty || [name, ...aliases].some(isUsedVariable)) return "uses";
  return strings.includes(key) || count(`(?<![\\w$])${name}(?![\\w$])`) ? "names" : "none";
}

function escaped(text: string): string {
  return text.replace(/[.*+?^${}()|[\]\\]/g, "\\$&");
}

/** `"asked"`: read by name. `"aside"`: read by name and left out of a rest, as in `{ key, ...rest }`. */
export type Reach = "asked" | "aside" | "no";

/** Whether the step, or a helper of it, asks for the field by name. Copying its whole table does not count. */
export async function reachOf(step: Step, stored: unknown, path: Path): Promise<Reach> {
  const reading = readingOf(step.from.version, stored);
  if (!reading) return "no";
  const [holder, key] = [path.slice(0, -1), String(path.at(-1))];
  const seen = { asked: false, listed: false, described: false };
  const watched = (form: unknown): unknown => {
    const table = valueAt(form, holder);
    if (!isObject(table)) return form;
    // A copy asks for a key's descriptor before it reads the key.
    let isCopying = false;
    const proxy = new Proxy(table, {
      ownKeys(target) {
        seen.listed = true;
        return Reflect.ownKeys(target);
      },
      getOwnPropertyDescriptor(target, name) {
        if (name === key) {
          seen.described = true;
          isCopying = true;
        }
        return Reflect.getOwnPropertyDescriptor(target, name);
      },
      get(target, name) {
        if (name === key) {
          if (!isCopying) seen.asked = true;
          isCopying = false;
        }
        return Reflect.get(target, name);
      },
    });
    return patched(form, [{ path: holder, value: proxy }]);
  };
  await callBare(step, watched(copySafely(reading.value)), watched(storedOf(reading)));
  if (!seen.asked) return "no";
  return seen.listed && !seen.described ? "aside" : "asked";
}
