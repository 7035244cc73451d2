// `untested`: no document was found for a version, or for a part of its schema.
import { describeIssue, dotted, quote } from "../../base/text.js";
import { type Finding, messageOf } from "../finding.js";
import type { Feature } from "../generate/places.js";
import { nodesOf, type Plan, partsOf } from "../generate/plan.js";
import { simplest } from "../generate/values.js";
import { type Goal, goalsOf } from "../goals.js";
import { formatOf, make, type Stage } from "../stage.js";

/** `reached` holds the features of all the version's documents. */
export function untested(stage: Stage, reached: Set<Feature>): Finding[] {
  const { plan } = stage;
  const { version } = stage.version;
  const finding = (at: Plan | undefined, what: string): Finding => ({
    kind: "untested",
    version,
    ...(at?.path.length && { path: at.path }),
    message: messageOf(what, `give such a stored document of version ${version} in examples.`),
  });
  if (!reached.size) {
    const culprit = culpritIn(plan);
    return [finding(culprit, `No document of version ${version} could be made: ${reasonFor(stage, culprit)}.`)];
  }

  const missed = goalsOf(plan).filter(({ feature, parent }) => !reached.has(feature) && reached.has(parent ?? feature));
  const unseen = nodesOf(plan).filter((node) => node.kind === "leaf" && node.doubt === "unseen" && !node.isRepeat);
  return [
    ...missed.map((goal) => {
      const culprit = culpritIn(goal.plan);
      const reason = reasonFor(stage, culprit, false);
      return finding(culprit ?? goal.plan, `No document of version ${version} has ${describe(goal)}: ${reason}.`);
    }),
    ...unseen.map((node) =>
      finding(node, `The schema of ${placeOf(node)} depends on its input, so some of what it takes may not be tried.`),
    ),
  ];
}

function placeOf({ path }: Plan): string {
  return path.length ? dotted(path) : "the document";
}

function describe({ plan, value, parent }: Goal): string {
  if (value !== undefined) return `${quote(value)} as ${placeOf(plan)}`;
  return plan.isOptional || parent === undefined ? placeOf(plan) : `every kind of value for ${placeOf(plan)}`;
}

/** The leaf for want of which a plan has no value. */
function culpritIn(plan: Plan): Plan | undefined {
  if (simplest(plan) !== undefined) return undefined;
  if (plan.kind === "leaf") return plan;
  const lacking = partsOf(plan).filter((part) => !part.isOptional);
  return lacking.map(culpritIn).find(Boolean) ?? plan;
}

function reasonFor(stage: Stage, culprit: Plan | undefined, isWhole = true): string {
  if (culprit?.kind === "leaf" && culprit.doubt === "format")
    return `${formatOf(stage, stage.version).name} cannot hold what ${placeOf(culprit)} takes`;
  if (culprit) return `no value that was tried fits ${placeOf(culprit)}`;
  const [issue] = (isWhole && make(stage, simplest(stage.plan)).issues) || [];
  return issue ? `the simplest is refused (${describeIssue(issue)})` : "all that were tried fail a check around it";
}
