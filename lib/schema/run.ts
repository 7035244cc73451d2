// Runs schemas through valibot itself.
import * as v from "valibot";
import type { Version } from "../version.js";
import type { Reader } from "./outcome.js";
import type { Action, Schema } from "./shape.js";

export type Config = v.Config<v.BaseIssue<unknown>>;

export interface Dataset {
  typed?: boolean;
  value: unknown;
  issues?: v.BaseIssue<unknown>[] | undefined;
}

/** Runs a schema or an action as valibot would. */
export function run(part: Schema | Action, dataset: Dataset, config: Config): Dataset {
  return (part as Schema)["~run"](dataset as v.UnknownDataset, config);
}

/** The issue that valibot would raise for this schema, in the author's words if there are any. */
export function raise(schema: Schema, input: unknown, config: Config, expected?: string): Dataset {
  const dataset = { value: input };
  v._addIssue(schema, "type", dataset, config, expected === undefined ? undefined : { expected });
  return dataset;
}

/** Whether `v.message` or `v.config` wraps a schema. They leave no trace on it, but they alone copy the config. */
export function isReworded(schema: Schema): boolean {
  let copied = false;
  const config = Object.defineProperty({}, "probe", { enumerable: true, get: () => (copied = true) });
  try {
    // With no dataset the run ends before any of the author's code.
    run(schema, undefined as never, config);
  } catch {}
  return copied;
}

/** A schema that stands for a chain: `read` serves our readers, and `runAlone` everyone else. */
export function chainSchema(
  head: Version,
  read: Reader,
  reference: unknown,
  runAlone: (input: unknown, config?: Config) => Dataset,
): Schema {
  const node = {
    kind: "schema",
    type: "versioned",
    reference,
    expects: head.schema.expects,
    async: false,
    head,
    "~read": read,
    "~standard": { version: 1, vendor: "valibot", validate: (input: unknown) => runAlone(input) },
    "~run": (dataset: Dataset, config: Config) => runAlone(dataset.value, config),
  };
  return node as unknown as Schema;
}
