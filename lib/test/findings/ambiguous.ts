// `ambiguous`: the pairs of versions that `checkChain` does not pass.
import { checkChain } from "../../check/chain.js";
import type { Version } from "../../index.js";
import { type Finding, messageOf } from "../finding.js";
import type { Document } from "../stage.js";

const PASSING: string[] = ["distinct", "harmless"];

const UNPROVEN = " If you know that no document can, allow this finding.";

export function ambiguous(head: Version, examples: readonly Document[]): Finding[] {
  const open = checkChain(head, { examples }).pairs.filter(({ verdict }) => !PASSING.includes(verdict));
  return open.map(({ older, newer, reason, witness }) => ({
    kind: "ambiguous",
    version: newer,
    older,
    ...(witness !== undefined && { document: witness }),
    message: messageOf(
      `A document of version ${older} ${witness === undefined ? "may" : "can"} pass as version ${newer}: ${reason}`,
      `give version ${newer} a marker of its own, or make a new field required in it.${witness === undefined ? UNPROVEN : ""}`,
    ),
  }));
}
