// Finds the chains nested in a schema. They can grow while the chain around them keeps its number.

import { headOf, recursionOf, type Schema, shapeOf } from "../core/internal.js";
import type { Version } from "../index.js";
import { namedParts, needsRecord } from "./outline.js";

/** As the file notes it. */
export interface NestedChain {
  /** A field's name, or a part's position, for each level of the schema. */
  path: string[];
  version: number;
  /** `null` where the chain has been described already. */
  nested: NestedChain[] | null;
}

interface ChainPlace {
  path: string[];
  head: Version;
}

/** The nearest chains, not those inside them. `around` holds the getters of the lazy schemas on the way. */
export function chainsIn(schema: Schema, path: string[] = [], around: object[] = []): ChainPlace[] {
  const shape = shapeOf(schema);
  if (shape.kind === "chain") return [{ path, head: headOf(shape) }];
  if (shape.kind === "lazy") {
    const { resolve } = shape;
    if (needsRecord(schema) || recursionOf(resolve, around)) return [];
    return chainsIn(resolve(undefined), [...path, "0"], [...around, resolve]);
  }
  const chains: ChainPlace[] = [];
  for (const [name, part] of namedParts(shape)) {
    if (part.kind === "schema") chains.push(...chainsIn(part, [...path, name], around));
  }
  return chains;
}

/** Within each field, a chain is entered once, which ends recursion. `onChain` is told of every one. */
export function describeNested(
  schema: Schema,
  onChain: (head: Version) => void,
  entered?: Set<Version>,
): NestedChain[] {
  return chainsIn(schema).map(({ path, head }) => {
    if (entered?.has(head)) return { path, version: head.version, nested: null };
    onChain(head);
    const nested = describeNested(head.schema, onChain, (entered ?? new Set<Version>()).add(head));
    return { path, version: head.version, nested };
  });
}
