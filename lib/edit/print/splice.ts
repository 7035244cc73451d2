// The commonest edit changes a few strings or numbers and nothing else. It needs no rows: only those are replaced.
import { partsOf, type Target } from "../match/target.js";
import { type Entry, isContainer, kindOf } from "../syntax/tree.js";
import { valueText } from "./brackets.js";
import type { Page } from "./page.js";

/** The new text, if every key and item stays where it is. */
export function splicedText(page: Page, root: Target): string | undefined {
  const changed: [Entry, Target][] = [];
  if (!findChangedValues(root, changed)) return undefined;
  let [text, copied] = ["", 0];
  for (const [entry, target] of changed.sort(([a], [b]) => a.start - b.start)) {
    text +=
      page.text.slice(copied, entry.valueStart) + valueText(page, target, { indent: "", column: 0, isOwn: false });
    copied = entry.end;
  }
  return text + page.text.slice(copied);
}

/** Collects the single values that changed. Gives `false` if anything else did. */
function findChangedValues(target: Target, changed: [Entry, Target][]): boolean {
  const { origin, value } = target;
  if (!origin || target.isStandIn || origin.key !== target.key || origin.parent !== target.parent?.origin) return false;
  if (target.isIntact) return true;
  if (isContainer(value)) {
    const parts = partsOf(target);
    const hasSameShape = kindOf(origin.value) === kindOf(value) && parts.length === (origin.parts?.size ?? 0);
    return hasSameShape && parts.every((part) => findChangedValues(part, changed));
  }
  // In TOML, a key that becomes null goes.
  if (!origin.entry || isContainer(origin.value) || value === null) return false;
  changed.push([origin.entry, target]);
  return true;
}
