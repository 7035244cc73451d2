// In: the tree of the old text, and the new value. Out: for each value of the new document (a `Target`), the part of
// the old one that it is (its `origin`), so that print/ can give it that part's place, spelling and comments.
//
//   old text  `host = "a" # the proxy`
//   new value { address: "a", port: 80 }   →   the origin of `address` is `host`; `port` has none
//
// links.ts goes down both documents together. In a table it follows first what the chain declares (chain.ts,
// declared.ts), then goes by name, and guesses for the keys that are left (guess.ts). In an array it asks items.ts. A
// wrong link can misplace a comment, but never a value: values come from the new document alone.
//
//   target.ts, matching.ts                the new document's tree, and what is linked so far
//   clues.ts, fingerprint.ts, words.ts    pair parts by what they share, such as a value or the words of a name
import type { Part, Tree } from "../syntax/tree.js";
import type { Chains } from "./chain.js";
import { partOn } from "./declared.js";
import { GUESSES_ACROSS_LISTS } from "./guess.js";
import { linkItemsByPlace, linkWhole, tryInTurn } from "./links.js";
import { allThatCame, allThatWent, markUpwards, newMatching } from "./matching.js";
import { newTarget, type Target } from "./target.js";

export interface Plan {
  root: Target;
  /** What became of each old part. Nothing is listed below a part that is intact. */
  fates: Map<Part, Target>;
}

export function planOf(tree: Tree, after: unknown, chains: Chains): Plan {
  const matching = newMatching(tree.text, chains);
  const root = newTarget(after);
  // Keys with equal values may have swapped names, so the chain's table is always looked into.
  markUpwards(matching.opened, partOn(tree.root, chains.path));
  linkWhole(matching, tree.root, root);

  const findLoose = (): [Part[], Target[]] => {
    const went = allThatWent(matching, tree.root);
    return [went, went.length ? allThatCame(matching, root) : []];
  };
  tryInTurn(matching, GUESSES_ACROSS_LISTS, findLoose, linkWhole);
  for (const [old, target] of matching.waitingLists) linkItemsByPlace(matching, old, target);
  return { root, fates: matching.fates };
}
