// The chains that one test covers: the given one and all that are nested in it, each with its plans.
import type { Path } from "../base/error.js";
import { isSame } from "../base/values/differences.js";
import { cached, entryOf } from "../base/values/maps.js";
import { isObject } from "../base/values/table.js";
import { canStore, versionsOf } from "../core/internal.js";
import type { Format, Version } from "../index.js";
import { planOf } from "./generate/build.js";
import type { Chance } from "./generate/fast-check.js";
import { type Chain, formatOf, type Stage } from "./stage.js";

export interface Subject extends Chain {
  /** Oldest first. */
  stages: Stage[];
  /** Where a nested chain was first met: the version that holds it, the path, and which of a union's it is. */
  nested?: { version: number; path: Path; option?: number } | undefined;
}

/** The given chain comes first, and every nested one after the chain that holds it. */
export function subjectsOf(head: Version, chance: Chance): Subject[] {
  const subjects: Subject[] = [{ head, stages: [] }];
  const storable = cached(storableIn);
  for (const subject of subjects) {
    const met: Subject[] = [];
    subject.stages = versionsOf(subject.head)
      .toReversed()
      .map((version): Stage => {
        const hostFormat = formatOf(subject, version);
        const onChain = (inner: Version, path: Path): void => {
          const nested = { version: version.version, path: [...(subject.nested?.path ?? []), ...path] };
          met.push({ head: inner, hostFormat, stages: [], nested });
        };
        const plan = planOf(version, { chance, isStorable: storable(hostFormat), onChain });
        return { head: subject.head, hostFormat: subject.hostFormat, version, plan };
      });
    // Outer versions may name different versions of one inner chain. It is tested once, up to the newest of them.
    for (const inner of met) {
      if (subjects.some((known) => leadsTo(inner.head, known.head))) continue;
      const newest = met.reduce((best, other) => (leadsTo(best.head, other.head) ? other : best), inner);
      const { version, path } = inner.nested as NonNullable<Subject["nested"]>;
      const option = subjects.filter(({ nested }) => nested?.version === version && isSame(nested.path, path)).length;
      subjects.push({ ...newest, nested: { version, path, ...(option && { option }) } });
    }
  }
  return subjects;
}

function leadsTo(version: Version, head: Version): boolean {
  return versionsOf(head).includes(version);
}

/** `canStore`, which is asked of the same few values for every field. */
export function storableIn(format: Format): (value: unknown) => boolean {
  const known = new Map<unknown, boolean>();
  const ask = (value: unknown): boolean => canStore(value, format);
  return (value) => (isObject(value) || Object.is(value, -0) ? ask(value) : entryOf(known, value, ask));
}
