// Reads a nested chain's value, and says what is wrong with it in terms of the outer document.
import { MigrateError } from "../../base/error.js";
import { oneLine } from "../../base/text.js";
import { isObject } from "../../base/values/table.js";
import { areKin, chainOf } from "../chain/links.js";
import { markerIn, withoutMarker } from "../chain/marker.js";
import type { Version } from "../chain/types.js";
import { convert, type Loaded } from "../load/load.js";
import { match } from "../load/match.js";
import { noteOrigin, originOf } from "../load/origins.js";
import { problemsWith } from "../load/problems.js";
import { explain, type LoadPass, read } from "../load/reading.js";
import { closestFirst } from "../load/refusal.js";
import { parsedSource } from "../load/source.js";
import { unknownMarker } from "../load/unknown.js";
import { memoized, useUp } from "../schema/memo.js";
import {
  distanceOf,
  gradeOf,
  inMode,
  type Problem,
  REFUSED,
  type Reader,
  refuse,
  SOUND,
  WRONG,
} from "../schema/outcome.js";
import { readGiven } from "./given.js";

// In a union, the closest option explains a refusal. These distances rank a chain among the other options.
/** The chain knew the value and failed to migrate it, so no option is closer. */
const FAILED_MIGRATION = 0.001;
/** Each fault counts this many times less in a chain that knows the value's marker. */
const MARKED_DISCOUNT = 200;

/** Loads a value by the nested chain: as a document if it is stored, and as `head` if a program gave it. */
export function chainReader(head: Version): Reader {
  return memoized((input, outer) => {
    const quick = inMode(outer as LoadPass, "quick");
    // A stated version is the outer document's alone.
    const pass = quick.stated ? { ...quick, stated: undefined } : quick;
    const isMarked = chainOf(head).some(({ version: { marker } }) => marker && markerIn(input, marker) !== undefined);
    const isGiven = pass.from === "program" && !isMarked;
    const stored: LoadPass = pass.from === "program" ? { ...pass, from: "transform" } : pass;
    const source = parsedSource(input);
    try {
      let loaded: Loaded | undefined = isGiven ? readGiven(head, input, pass) : undefined;
      // A wrong value in the newest shape is a mistake. Only another shape can be an older version.
      if (!loaded && (!isGiven || explain(head, input, pass).some(({ ofKey }) => ofKey))) {
        const start = pass.memo.length;
        const found = match(head, source, stored);
        if (found) useUp(pass.memo, start);
        loaded = found && convert(head, found, source, stored);
      }
      if (loaded) {
        const { newest: reading, migrated } = loaded;
        const origin = isGiven ? originOf(input) : undefined;
        const isForeign = !!origin && !areKin(head, origin);
        return { value: noteOrigin(reading.value, head), nested: [{ path: [], reading, migrated, isForeign }] };
      }
      // A marker of a version that the chain lacks is as final as a failed migration.
      const unknown = unknownMarker(head, source, stored);
      if (unknown) return refuse(final(unknown, outer.mode === "quick" ? 1 : 1 + distanceOfBody(head, input, stored)));
      if (outer.mode === "quick") return REFUSED;
      return refuse(isGiven ? atLeastSound(explain(head, input, pass)) : misfits(head, input, isMarked, stored));
    } catch (error) {
      if (error instanceof MigrateError && error.code === "limit") throw error;
      return refuse(final(error, FAILED_MIGRATION));
    }
  });
}

function final(error: unknown, misfit: number): Problem[] {
  return problemsOf(error).map((problem) => ({ ...problem, final: true, grade: SOUND, distance: 0.1, misfit }));
}

/** How unlike the newest version a value of an unknown one is. In a union, it may be another option's altogether. */
function distanceOfBody(head: Version, input: unknown, pass: LoadPass): number {
  // Being wrong as a whole counts 1000, which says nothing about the body.
  return distanceOf(explain(head, withoutMarker(input, head.marker, head.schema), pass), true) % 1000;
}

/** The closest version's problems. In a union, a chain that knows the value's marker comes before any other option. */
function misfits(head: Version, input: unknown, isMarked: boolean, pass: LoadPass): Problem[] {
  const source = parsedSource(input);
  const tried = chainOf(head).map((link) => ({
    // To a string or a number, the marker is the least of what is missing.
    problems:
      link.version.marker && !isObject(input) && !read(link.version, input, pass)
        ? explain(link.version, input, pass)
        : problemsWith(link, source, pass),
  }));
  const grade = Math.max(
    SOUND,
    tried.reduce((least, { problems }) => Math.min(least, gradeOf(problems)), WRONG),
  );
  return (closestFirst(tried)[0]?.problems ?? []).map((problem) => ({
    ...problem,
    grade,
    final: false,
    misfit: distanceOf([problem], true) / (isMarked ? MARKED_DISCOUNT : 1),
  }));
}

/** A key that is unknown to a chain is no other schema's, not even in an intersect. */
function atLeastSound(problems: Problem[]): Problem[] {
  return problems.map((problem) => ({ ...problem, grade: Math.max(SOUND, problem.grade ?? WRONG) }));
}

export function problemsOf(error: unknown): Problem[] {
  if (!(error instanceof MigrateError)) throw error;
  if (error.code !== "no-match") return [{ path: [], message: oneLine(error.message), cause: error }];
  const issues = error.attempts.find(({ version }) => version === error.closest)?.issues ?? [];
  return issues.map((issue) => (error.cause === undefined ? issue : { ...issue, cause: error.cause }));
}
