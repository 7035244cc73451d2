import type { Schema } from "../schema/shape.js";

type Getter = (input: unknown) => Schema;

/** No call can show that a getter ignores its input. Its text can, and the language guarantees that text. */
function textOf(getter: Getter): string {
  return Function.prototype.toString.call(getter);
}

/** Its `length` alone overlooks a rest parameter, and one with a default. */
export function hasParameter(getter: Getter): boolean {
  const [name = "", parameters = ""] = textOf(getter).split("(");
  // A comment, or a quoted or computed name, may hold parentheses of its own.
  const isPlainName = ![..."/[\"'"].some((char) => name.includes(char));
  return getter.length > 0 || !isPlainName || !parameters.trimStart().startsWith(")");
}

/** Ways for a function that is not an arrow to reach an input that it does not name. */
const BACK_DOORS = ["arguments", "eval", "\\u", "[native code]"];

/** The schema behind a getter that cannot see its input, as `() => Tree` cannot. */
export function fixedTarget(getter: Getter): Schema | undefined {
  const text = textOf(getter);
  const maySee = hasParameter(getter) || (!text.startsWith("(") && BACK_DOORS.some((word) => text.includes(word)));
  return maySee ? undefined : getter(undefined);
}
