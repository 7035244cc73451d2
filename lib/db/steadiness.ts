// A record must read the same every time. It does not while a function of the author's runs at each read: a default
// function for a field that is not stored, or that of an `evolve` which the record has yet to pass. Opening "settles"
// such records, by storing what the function gives.
import { type Change, changesOf, hasDefault, headOf, type Schema, shapeOf, versionsOf } from "../core/internal.js";
import type { Version } from "../index.js";
import { hasDefaultFunction, makesDefaults } from "./defaults.js";
import { needsRecord, outlineOf } from "./outline.js";

/** Whether every step from the version with this number to `head` gives the same each time. */
export function isSteadySince(head: Version, number: number): boolean {
  return versionsOf(head).every((step) => step.version <= number || !step.from || isSteady(step));
}

function isSteady(step: Version): boolean {
  const changes = changesOf(step);
  return changes !== undefined && !changes.some(mayVary);
}

function mayVary(change: Change): boolean {
  if (change.kind === "move" || change.kind === "remove" || change.stable) return false;
  return typeof change.value === "function" || makesDefaults(change.schema);
}

/**
 * What may be wrong with a record although its version is the newest: a default function, or a step that a nested
 * chain has gained or retired. The file lists the hazards for which every record has been checked.
 * Each is named by the version that brought it in, so that a later `evolve` which moves it makes no new one.
 */
export function hazardsOf(head: Version): string[] {
  const hazards: string[] = [];
  const entered = new Set([head]);

  const visitSchema = (schema: Schema, place: string, isStable: boolean | undefined): void => {
    for (const { part, path, around } of outlineOf(schema)) {
      const name = [place, ...path].join(".");
      // The defaults on the way decide for which records the function runs.
      const defaults = [...around, part].filter(hasDefault).map(({ type }) => type);
      if (!isStable && (hasDefaultFunction(part) || needsRecord(part))) hazards.push([name, ...defaults].join(" "));
      const shape = shapeOf(part);
      if (shape.kind === "chain" && !entered.has(headOf(shape))) visitNested(headOf(shape), name);
    }
  };

  const visitChain = (newest: Version, place: string): void => {
    for (const version of versionsOf(newest)) {
      const name = `${place}@${version.version}`;
      const changes = changesOf(version);
      // Whatever is older than a step written by hand has been rewritten, at the opening that brought the step.
      if (!changes) {
        visitSchema(version.schema, name, false);
        return;
      }
      if (place && !isSteady(version)) hazards.push(name);
      for (const change of changes) {
        if (change.kind === "move" || change.kind === "remove") continue;
        visitSchema(change.schema, [name, ...change.table, change.key].join("."), change.stable);
      }
    }
  };

  const visitNested = (newest: Version, place: string): void => {
    entered.add(newest);
    const oldest = versionsOf(newest).at(-1) as Version;
    if (oldest.version > 1) hazards.push(`${place} from ${oldest.version}`);
    visitChain(newest, place);
  };

  visitChain(head, "");
  return hazards.sort();
}
