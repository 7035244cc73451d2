// Nests one chain in another schema.
import { type BaseIssue, type GenericSchema, getGlobalConfig } from "valibot";
import { demand } from "../../base/error.js";
import { boundsOf } from "../../base/limits.js";
import { quote } from "../../base/text.js";
import { getOwn } from "../../base/values/table.js";
import { chainOf } from "../chain/links.js";
import type { Infer, InferStored, Version } from "../chain/types.js";
import { newPass } from "../load/reading.js";
import { handOut } from "../load/results.js";
import { valueSource } from "../load/source.js";
import { type Config, inMode, type Outcome, type Problem, type Reader, refuse } from "../schema/outcome.js";
import type { Dataset } from "../schema/run.js";
import type { ChainShape } from "../schema/shape.js";
import { chainReader, problemsOf } from "./reader.js";

const schemas = /* @__PURE__ */ new WeakMap<Version, GenericSchema>();

/** A valibot schema that takes any version of a chain and yields the newest. */
export function versioned<V extends Version>(head: V): GenericSchema<InferStored<V>, Infer<V>> {
  const known = schemas.get(head);
  if (known) return known;
  const awaiting = chainOf(head).find(({ version }) => version.migrateAsync)?.version.version;
  demand(awaiting === undefined, `A nested chain cannot await, but version ${awaiting} has migrateAsync.`);
  const read = chainReader(head);
  const run = (input: unknown, config: Config = getGlobalConfig()): Dataset => {
    const { value, problems } = readAlone(head, read, input, config);
    if (!problems) return { typed: true, value: handOut({ version: head, value }) };
    return { typed: false, value: input, issues: problems.map((problem) => valibotIssue(input, problem)) };
  };
  const schema = {
    kind: "schema",
    type: "versioned",
    reference: versioned,
    expects: head.schema.expects,
    async: false,
    "~shape": { kind: "chain", parts: [], head, read, transforms: head["~compiled"].transforms } satisfies ChainShape,
    "~standard": { version: 1, vendor: "valibot", validate: (input: unknown) => run(input) },
    "~run": (dataset: Dataset, config: Config) => run(dataset.value, config),
  } as unknown as GenericSchema;
  schemas.set(head, schema);
  return schema;
}

/** The read for valibot and other Standard Schema consumers, which bring no limits and no pass. */
function readAlone(head: Version, read: Reader, input: unknown, config: Config): Outcome {
  try {
    const { document } = valueSource(input, boundsOf(undefined))(head.format);
    return read(document, inMode(newPass({ config }, "parser"), "explain"));
  } catch (error) {
    return refuse(problemsOf(error));
  }
}

function valibotIssue(root: unknown, { path: keys, message, expected }: Problem): BaseIssue<unknown> {
  let input = root;
  const path = keys.map((key) => {
    const item = { type: "unknown", origin: "value", input, key, value: getOwn(input, key) };
    input = item.value;
    return item;
  });
  const issue = { kind: "schema", type: "versioned", input, expected: expected ?? null, received: quote(input) };
  return { ...issue, message, path: path.length ? path : undefined } as BaseIssue<unknown>;
}
