// `ambiguous`: the pairs of versions that `checkChain` does not pass.
import * as v from "valibot";
import { checkChain } from "../../check/chain.js";
import type { Pair } from "../../check/report.js";
import { versionsOf } from "../../core/internal.js";
import { defineVersion, type MarkerOption, type Version } from "../../index.js";
import { type Finding, messageOf } from "../finding.js";
import type { Document } from "../stage.js";

const PASSING: string[] = ["distinct", "harmless"];

const UNPROVEN = " If you know that no document can, allow this finding.";

export function ambiguous(head: Version, examples: readonly Document[]): Finding[] {
  const { pairs } = checkChain(head, { examples });
  const open = pairs.filter((pair) => !PASSING.includes(pair.verdict) && !isMarkedChangeOfFormat(head, pair));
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

/**
 * `checkChain` cannot prove what the author's format makes of another's document. But it has tried some without finding
 * one that passes, and if the markers differ, one could pass only by having its marker read as another.
 */
function isMarkedChangeOfFormat(head: Version, pair: Pair): boolean {
  const [newer, older] = versionsOf(head).filter(({ version }) => version === pair.newer || version === pair.older);
  if (pair.verdict !== "unknown" || !older?.marker || !newer?.marker || older.format === newer.format) return false;
  // The same two versions in one format, with nothing but their markers to tell them apart.
  const schema = v.looseObject({});
  const from = defineVersion({ version: 1, schema, marker: optionFor(older.marker) });
  const bare = defineVersion({ version: 2, schema, marker: optionFor(newer.marker), from, migrate: (old) => old });
  return checkChain(bare).ok;
}

function optionFor({ path, value, range }: NonNullable<Version["marker"]>): MarkerOption {
  return { key: path, value, range: range && [range[0].join("."), range[1].join(".")] };
}
