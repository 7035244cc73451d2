// Runs schemas through valibot itself.
import * as v from "valibot";
import type { Config } from "./outcome.js";
import type { Part, Schema } from "./shape.js";

export interface Dataset {
  typed?: boolean;
  value: unknown;
  issues?: v.BaseIssue<unknown>[] | undefined;
}

/** Runs a schema or an action as valibot would. */
export function run(part: Part, value: unknown, config: Config): Dataset {
  return (part as Schema)["~run"]({ typed: true, value } as never, config);
}

/** The issue that valibot would raise for this schema, in the author's words if there are any. */
export function raise(schema: Schema, value: unknown, config: Config, expected?: string): Dataset {
  const dataset = { value };
  v._addIssue(schema, "type", dataset, config, { expected } as { expected?: string });
  return dataset;
}
