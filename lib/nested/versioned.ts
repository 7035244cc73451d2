// Nests one chain in another schema.
import { type GenericSchema, getGlobalConfig } from "valibot";
import { MigrateError } from "../error.js";
import { boundsOf } from "../limits.js";
import { assertHead, chainOf } from "../load/chain.js";
import { convert, type Loaded, match } from "../load/match.js";
import { explain } from "../load/reading.js";
import { refusal, unknownMarker } from "../load/refusal.js";
import { parsedSource, valueSource } from "../load/source.js";
import {
  EXPLAIN,
  memoized,
  newPass,
  type Outcome,
  type Pass,
  type Problem,
  QUICK,
  REFUSED,
  type Reader,
  withEffort,
} from "../schema/outcome.js";
import { valibotIssues } from "../schema/problems.js";
import { type Config, chainSchema } from "../schema/run.js";
import { oneLine } from "../text.js";

import { getOwn, isObject } from "../values/table.js";
import type { Infer, InferStored, Version } from "../version.js";

import { readGiven } from "./given.js";

const schemas = /* @__PURE__ */ new WeakMap<Version, GenericSchema>();

/** A valibot schema that takes any version of a chain and yields the newest. */
export function versioned<V extends Version>(head: V): GenericSchema<InferStored<V>, Infer<V>> {
  assertHead(head);
  const known = schemas.get(head);
  if (known) return known;
  const reader = chainReader(head);
  const schema: GenericSchema = chainSchema(head, reader, versioned, (input, config = getGlobalConfig()) => {
    const { value, problems } = readAlone(head, reader, input, config);
    return problems
      ? { typed: false, value: input, issues: valibotIssues(schema, input, problems) }
      : { typed: true, value };
  });
  schemas.set(head, schema);
  return schema;
}

/** The read for valibot and other Standard Schema consumers, which bring no limits and no pass. */
function readAlone(head: Version, reader: Reader, input: unknown, config: Config): Outcome {
  try {
    const { document } = valueSource(input, boundsOf(undefined))(head.format);
    return reader(document, withEffort(newPass({ config, refuseAmbiguous: false }, false), EXPLAIN));
  } catch (error) {
    return { value: undefined, problems: problemsOf(error) };
  }
}

function chainReader(head: Version): Reader {
  return memoized((input, pass) => {
    const quick = withEffort(pass, QUICK);
    try {
      const found = readNested(head, input, quick);
      if (!found) {
        // A marker of a version that the chain lacks is as final as a failed migration.
        const unknown = unknownMarker(head, parsedSource(input));
        if (unknown) throw unknown;
        return pass.effort ? { value: undefined, problems: problemsWithInput(head, input, quick) } : REFUSED;
      }
      const { newest, migrated } = found;
      pass.context.origins ??= new WeakMap();
      if (isObject(newest.value)) pass.context.origins.set(newest.value, newest);
      return { value: newest.value, nested: [{ path: [], reading: newest, migrated }] };
    } catch (error) {
      if (error instanceof MigrateError && error.code === "limit") throw error;
      pass.context.sawFinal = true;
      return {
        value: undefined,
        problems: problemsOf(error).map((problem) => ({ ...problem, final: true, distance: 0.1 })),
      };
    }
  });
}

function hasMarker(head: Version, input: unknown): boolean {
  return chainOf(head).some(({ version: { marker } }) => marker && getOwn(input, marker.key) !== undefined);
}

function readNested(head: Version, input: unknown, pass: Pass): Loaded | undefined {
  if (pass.given && !hasMarker(head, input)) {
    const given = readGiven(head, input, pass);
    // A wrong value in the newest shape is a mistake. Only another shape can be an older version.
    if (given || !explain(head, input, pass).some(({ ofKey }) => ofKey)) return given;
  }
  const stored = { ...pass, given: false };
  const source = parsedSource(input);
  const found = match(head, source, stored);
  return found && convert(head, found, source, stored);
}

function problemsWithInput(head: Version, input: unknown, pass: Pass): Problem[] {
  if (pass.given && !hasMarker(head, input))
    return explain(head, input, pass).map((problem) => ({ ...problem, dropped: false }));
  return problemsOf(refusal(head, parsedSource(input), { ...pass, given: false }));
}

function problemsOf(error: unknown): Problem[] {
  if (!(error instanceof MigrateError)) throw error;
  if (error.code !== "no-match") return [{ path: [], message: oneLine(error.message), cause: error }];
  const issues = error.attempts.find(({ version }) => version === error.closest)?.issues ?? [];
  return issues.map((issue) => (error.cause === undefined ? issue : { ...issue, cause: error.cause }));
}
