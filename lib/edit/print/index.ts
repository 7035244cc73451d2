// In: the tree of the old text, and a plan that says which old part each new value is. Out: the new text.
//
//   old text  `host = 'a' # the proxy`
//   plan      address: "b" was `host`; port: 80 is new   →   `address = 'b' # the proxy` and `port = 80`
//
// The text is written anew from top to bottom, but of old bytes wherever there are some. A key or an item to write is a
// *row* (rows.ts), and the place of an old one a *slot* (spacing.ts). gaps.ts says whose each comment is, order.ts
// which row takes which slot, and style.ts and layout.ts what something new looks like. brackets.ts writes values, and
// toml.ts the lines and headers that sections.ts chooses.
import type { Plan } from "../match/index.js";
import type { Entry, Tree } from "../syntax/tree.js";
import { valueText } from "./brackets.js";
import { JSON_LANGUAGE } from "./languages.js";
import { pageOf } from "./page.js";

export { tomlText } from "./toml.js";

/** What stands before and after the one value of a JSON text stays. */
export function jsonText(tree: Tree, plan: Plan, lineEnd: string): string {
  const { start, end } = tree.root.entry as Entry;
  const value = valueText(pageOf(tree, JSON_LANGUAGE, lineEnd), plan.root, { indent: "", isOwn: true });
  return tree.text.slice(0, start) + value + tree.text.slice(end);
}
