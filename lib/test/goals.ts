// What the documents of a version must show between them, before a test without findings means anything.
import { edge, type Feature, presence } from "./generate/places.js";
import { optionsOf, type Plan, partsOf, restOf } from "./generate/plan.js";

export interface Goal {
  feature: Feature;
  plan: Plan;
  /** The goal that this one lies in. */
  parent: Feature | undefined;
  /** The option, if the goal is one value of a picklist. */
  value?: unknown;
}

/** Every part that a document can have, and every value of a picklist, outermost first. */
export function goalsOf(plan: Plan, parent?: Feature): Goal[] {
  if (plan.isRepeat) return [];
  const feature = presence(plan);
  const isPicklist = plan.kind === "leaf" && plan.isClosed && plan.edges.length > 1;
  const values = isPicklist ? plan.edges.map((value, index) => ({ feature: edge(plan, index), value })) : [];
  return [
    { feature, plan, parent },
    ...values.map((goal) => ({ ...goal, plan, parent: feature })),
    ...possibleParts(plan).flatMap((part) => goalsOf(part, feature)),
  ];
}

function possibleParts(plan: Plan): Plan[] {
  if (plan.kind === "choice") {
    // Of a string or a date, a JSON document can only ever hold the string.
    const storable = plan.options.filter((option) => option.kind !== "leaf" || option.doubt !== "format");
    return storable.filter((option) => optionsOf(option).length);
  }
  const hasRoom = plan.kind !== "leaf" && plan.sizes.some((size) => size > 0);
  return partsOf(plan).filter((part) => optionsOf(part).length && (hasRoom || part !== restOf(plan)));
}
