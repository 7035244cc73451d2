// In: the tree of the old text, and the new value. Out: for each value of the new document (a `Target`), the part of
// the old one that it is (its `origin`), so that print/ can give it that part's place, spelling and comments.
//
//   old text  `host = "a" # the proxy`
//   new value { address: "a", port: 80 }   →   the origin of `address` is `host`; `port` has none
//
// links.ts goes down both documents together. In a table it asks first what the chain declares (chain.ts), then goes by
// name, and guesses for the keys that are left (guess.ts). In an array it asks items.ts. A wrong link can misplace a
// comment, but never a value: values come from the new document alone.
import type { Part } from "../syntax/tree.js";
import type { Chains } from "./chain.js";
import { linkItemsBetweenArrays, linkWhole } from "./links.js";
import { newMatching } from "./matching.js";
import { newTarget, type Target } from "./target.js";

export interface Plan {
  root: Target;
  /** What became of each old part. Nothing is listed below a part that is intact. */
  fates: Map<Part, Target>;
}

export function planOf(before: Part, after: unknown, chains: Chains): Plan {
  const matching = newMatching(chains);
  const root = newTarget(after);
  linkWhole(matching, before, root);
  linkItemsBetweenArrays(matching, before, root);
  return { root, fates: matching.fates };
}
