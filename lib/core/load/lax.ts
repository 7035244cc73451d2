import { valueAt } from "../../base/values/paths.js";
import { isPlain } from "../../base/values/table.js";
import type { Context, Version } from "../chain/types.js";
import { EXTRA, inMode } from "../schema/outcome.js";
import { compile } from "../schema/reader.js";
import { newPass } from "./reading.js";

/** Takes out of a copy of a stored form all that its lax version drops. */
export function dropUnknown(stored: unknown, { schema }: Version, context: Context): unknown {
  const { problems = [] } = compile(schema, true).read(stored, inMode(newPass(context, "parser"), "grade"));
  for (const { path } of problems.filter(({ grade }) => grade === EXTRA)) {
    const parent = valueAt(stored, path.slice(0, -1));
    if (Array.isArray(parent)) parent.splice(path.at(-1) as number);
    else if (isPlain(parent)) delete parent[path.at(-1) as string];
  }
  return stored;
}
