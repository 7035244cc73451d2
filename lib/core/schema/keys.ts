// Finds the unknown and the missing keys of a table, and guesses which are misspellings of each other.
import { MOST_PROBLEMS } from "../../base/limits.js";
import { nearMiss } from "../../base/near-miss.js";
import { quote } from "../../base/text.js";
import type { Table } from "../../base/values/table.js";
import { skipsBlank } from "./blanks.js";
import { EXTRA, MISSPELT, type Pass, type Problem, WRONG } from "./outcome.js";
import { messageOr } from "./problems.js";
import type { ContainerShape, Schema } from "./shape.js";
import { isRequired } from "./traits.js";

/** Unknown keys are problems only if the table is `closed`. In an open one they still hint at what is missing. */
export function problemsWithKeys(
  schema: Schema,
  shape: ContainerShape,
  closed: boolean,
  input: Table,
  pass: Pass,
): Problem[] | undefined {
  const problems: Problem[] = [];
  const absent = Object.keys(shape.entries).filter((key) => !Object.hasOwn(input, key));
  const unknown = Object.keys(input).filter(
    (key) => !Object.hasOwn(shape.entries, key) && !skipsBlank(input, key, pass),
  );
  const typedAs = new Map<string | undefined, string>();
  const listed = pass.mode === "explain" ? unknown.slice(0, MOST_PROBLEMS) : unknown;
  for (const [index, key] of listed.entries()) {
    const meant = index < MOST_PROBLEMS ? nearMiss(key, absent) : undefined;
    typedAs.set(meant, key);
    if (!closed) continue;
    const what = shape.sealed ? messageOr("unknown key", schema, key, pass, "never") : "unknown key";
    const message = meant === undefined ? what : `${what}; did you mean ${quote(meant)}?`;
    problems.push({
      path: [key],
      message,
      grade: shape.sealed ? WRONG : EXTRA,
      ofKey: true,
      distance: meant ? MISSPELT : 1,
    });
  }
  for (const key of absent.filter((key) => isRequired(shape.entries[key] as Schema))) {
    const typed = typedAs.get(key);
    const what = messageOr("missing key", schema, undefined, pass, `"${key}"`);
    const message = typed === undefined || closed ? what : `${what}; is ${quote(typed)} a misspelling of it?`;
    problems.push({ path: [key], message, ofKey: true, distance: typed ? MISSPELT : 1 });
  }
  return problems.length ? problems : undefined;
}
