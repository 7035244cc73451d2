// Data has two forms: the stored form, which a schema takes, and the value, which it gives. A reading holds both.
import { getGlobalConfig } from "valibot";
import { asLimit, type Issue } from "../../base/error.js";
import { MOST_PROBLEMS } from "../../base/limits.js";
import { markerIn, withoutMarker } from "../chain/marker.js";
import type { Context, Reading, Version } from "../chain/types.js";
import { withoutBlanks } from "../schema/blanks.js";
import { release } from "../schema/memo.js";
import { inMode, type Nested, type Pass, type Problem, refuse, thrownOutcome } from "../schema/outcome.js";
import { compile } from "../schema/reader.js";
import type { Schema } from "../schema/shape.js";

export interface Refused {
  problems: Problem[];
}

export function defaultContext(): Context {
  return { config: getGlobalConfig() };
}

export interface LoadPass extends Pass, Context {
  /** A copy of each object of a program's input, from before any transform could change it. */
  copies?: Map<unknown, unknown> | undefined;
}

export function newPass({ config, refusesAmbiguous }: Context, from: Pass["from"], handed?: Nested[]): LoadPass {
  return { mode: "quick", from, config, memo: [], handed, refusesAmbiguous, copies: undefined, stated: undefined };
}

/** A stand-in for a version, to read only a part of it. */
export function withSchema(version: Version, schema: Schema): Version {
  return { ...version, schema, marker: undefined, "~compiled": compile(schema, version.strict) };
}

/** Reads an input as one version. The caller has checked its marker. */
export function attempt(version: Version, input: unknown, pass: LoadPass): Reading | Refused {
  const { marker, schema, "~compiled": compiled } = version;
  const isMarked = marker && markerIn(input, marker) !== undefined;
  if (isMarked && pass.from === "program") {
    // An open schema would keep this key, and writing would then overwrite it.
    return refuse([{ path: [...marker.path], message: "the key is reserved for the version marker" }]);
  }
  const start = pass.memo.length;
  // Telling the reader to expect one more key is cheaper than copying the document without its marker.
  const canLeaveMarker = isMarked && compiled.sparesKeys && pass.mode === "quick" && marker.path.length === 1;
  try {
    // Our readers pass over a program's unknown keys that are `undefined`. valibot, which reads a lax version, does not.
    const isMade = pass.from !== "parser";
    const given = isMade && !version.strict ? withoutBlanks(input, schema) : input;
    const { value, problems, nested } = canLeaveMarker
      ? compiled.read(given, pass, 1)
      : compiled.read(isMarked ? withoutMarker(given, marker, schema) : given, pass);
    if (!problems) {
      const stored = pass.copies?.get(input) ?? input;
      const hasBlanks = given !== input || (isMade && pass.memo.hasBlanks);
      return { version, input: hasBlanks ? withoutBlanks(stored, schema) : stored, value, nested } as Reading;
    }
    release(pass.memo, start);
    return { problems };
  } catch (cause) {
    const limit = pass.from !== "program" && asLimit(cause);
    if (limit) throw limit;
    return thrownOutcome(cause);
  }
}

export function read(version: Version, input: unknown, pass: LoadPass): Reading | undefined {
  const reading = attempt(version, input, pass);
  return reading.problems ? undefined : reading;
}

/** Why an attempt failed. This reads again, so that a load that succeeds never pays for an explanation. */
export function explain(version: Version, input: unknown, pass: LoadPass): Problem[] {
  const { problems = [] } = attempt(version, input, inMode(pass, "explain"));
  if (problems.length) return problems.slice(0, MOST_PROBLEMS);
  return [{ path: [], message: "the schema refused it once and accepted it when asked again" }];
}

/** Problems as an error shows them. */
export function issuesOf(problems: Problem[]): Issue[] {
  return problems.map(({ path, message, line, column }) =>
    line === undefined ? { path, message } : { path, message, line, column },
  );
}

export function causeOf(problems: Problem[]): unknown {
  return problems.find((problem) => "cause" in problem)?.cause;
}
