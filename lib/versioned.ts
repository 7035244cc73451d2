// Nests one chain in another schema.
import { type GenericSchema, getGlobalConfig } from "valibot";
import { MigrateError } from "./error.js";
import { boundsOf } from "./limits.js";
import { chainOf } from "./load/chain.js";
import { convert, type Loaded, loadedFrom, match, upgradeApart } from "./load/match.js";
import { explain, type Reading, read } from "./load/reading.js";
import { refusal } from "./load/refusal.js";
import { parsedSource, valueSource } from "./load/source.js";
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
} from "./schema/outcome.js";
import { valibotIssues } from "./schema/problems.js";
import { type Config, chainSchema } from "./schema/shape.js";
import { oneLine } from "./text.js";
import { isSame } from "./values/differences.js";
import { getOwn, isObject } from "./values/table.js";
import type { Infer, InferStored, Version } from "./version.js";
import { downgrade } from "./write/downgrade.js";
import { bodyOf } from "./write/stored.js";

const schemas = /* @__PURE__ */ new WeakMap<Version, GenericSchema>();

/** A valibot schema that takes any version of a chain and yields the newest. */
export function versioned<V extends Version>(head: V): GenericSchema<InferStored<V>, Infer<V>> {
  chainOf(head);
  let schema = schemas.get(head);
  if (!schema) {
    const reader = chainReader(head);
    const self: GenericSchema = chainSchema(head, reader, versioned, (input, config = getGlobalConfig()) => {
      const { value, problems } = readAlone(head, reader, input, config);
      return problems
        ? { typed: false, value: input, issues: valibotIssues(self, input, problems) }
        : { typed: true, value };
    });
    schema = self;
    schemas.set(head, schema);
  }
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
      const found =
        pass.given && !hasMarker(head, input) ? readGiven(head, input, quick) : readStored(head, input, quick);
      if (!found) return pass.effort ? { value: undefined, problems: problemsWithInput(head, input, quick) } : REFUSED;
      const { newest, migrated } = found;
      pass.context.origins ??= new WeakMap();
      if (isObject(newest.value)) pass.context.origins.set(newest.value, newest);
      return { value: newest.value, nested: [{ path: [], reading: newest, migrated }] };
    } catch (error) {
      if (error instanceof MigrateError && error.code === "limit") throw error;
      return { value: undefined, problems: problemsOf(error) };
    }
  });
}

function hasMarker(head: Version, input: unknown): boolean {
  return chainOf(head).some(({ version: { marker } }) => marker && getOwn(input, marker.key) !== undefined);
}

function readStored(head: Version, input: unknown, pass: Pass): Loaded | undefined {
  const stored = { ...pass, given: false };
  const source = parsedSource(input);
  const found = match(head, source, stored);
  return found && convert(head, found, source, stored);
}

/** A program's value has no marker, so trying every version would migrate it a second time. */
function readGiven(head: Version, input: unknown, pass: Pass): Loaded | undefined {
  const origin = isObject(input) ? pass.context.origins?.get(input) : undefined;
  const isOlder = origin && isIn(head, origin.version);
  if (origin && (isOlder || isIn(origin.version, head))) {
    const found = isUntouched(origin, input, pass) ? { ...origin, value: input } : read(origin.version, input, pass);
    if (found)
      return loadedFrom(
        found,
        isOlder ? upgradeApart(head, found, pass) : downgrade(found, head.version, pass.context),
      );
  }
  const found = read(head, input, pass);
  if (found) return loadedFrom(found, found);
  // A wrong value in the newest shape is a mistake. Only another shape can be an older version.
  return explain(head, input, pass).some(({ ofKey }) => ofKey) ? readStored(head, input, pass) : undefined;
}

function isIn(head: Version, version: Version): boolean {
  return chainOf(head).some((link) => link.version === version);
}

/** Whether a value that a step handed on is still what was read, so that its transforms need not apply again. */
function isUntouched(origin: Reading, value: unknown, pass: Pass): boolean {
  const again = read(origin.version, bodyOf(origin), pass);
  return !!again && isSame(again.value, value);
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
