// In: the tree of the old text, and a plan that says which old part each new value is. Out: the new text.
//
//   old text  `host = 'a' # the proxy`
//   plan      address: "b" was `host`; port: 80 is new   →   `address = 'b' # the proxy` and `port = 80`
//
// The text is written anew from top to bottom, but of old bytes wherever there are some. A key or an item to write is a
// *row* (rows.ts), and the place of an old one a *slot* (spacing.ts); order.ts says which row takes which slot. First
// outline.ts finds which old entries are written where, and handover.ts what becomes of the others' comments. Then
// brackets.ts writes values, and toml.ts the lines and headers that sections.ts chooses. style.ts and layout.ts say
// what something new looks like. splice.ts is a short cut for when only single values change.
import type { Plan } from "../match/index.js";
import type { Tree } from "../syntax/tree.js";
import { valueText } from "./brackets.js";
import { handOverInside } from "./handover.js";
import { JSON_LANGUAGE } from "./languages.js";
import { addLife, addValue, newOutline } from "./outline.js";
import { pageOf } from "./page.js";
import { remarksOf } from "./remarks.js";
import { splicedText } from "./splice.js";

export { tomlText } from "./toml.js";

/** What stands before and after the one value of a JSON text stays. */
export function jsonText(tree: Tree, { root, fates }: Plan, lineEnd: string): string {
  const { text } = tree;
  const { entry } = tree.root;
  const page = pageOf(tree, JSON_LANGUAGE, lineEnd);
  const line = { indent: "", column: 0, isOwn: true };
  // A text with no value gets one below its comments.
  if (!entry) {
    const comments = text.endsWith("\n") ? text : text + lineEnd;
    return (text.trim() ? comments : "") + valueText(page, root, line) + lineEnd;
  }

  const spliced = splicedText(page, root);
  if (spliced !== undefined) return spliced;

  const outline = newOutline();
  addLife(outline, { target: root, block: undefined, slot: entry.start });
  addValue(page, outline, root);
  handOverInside({ ...outline, page, fates }, entry);
  return (
    text.slice(0, entry.start) + remarksOf(page, entry).above + valueText(page, root, line) + text.slice(entry.end)
  );
}
