// What a lazy schema's getter does without an input. No other module of the core reads a function's text.
import type { Schema } from "./shape.js";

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

const MOST_ALIKE_GETTERS = 3;

/**
 * The getter among those `around` this one at which a recursion began, if it has come round.
 * One that builds its schema anew is known by itself, and one that a factory makes anew by its text.
 */
export function recursionOf(getter: Getter, around: object[]): object | undefined {
  const alike = around.filter((other) => typeof other === "function" && textOf(other as Getter) === textOf(getter));
  return alike.includes(getter) || alike.length >= MOST_ALIKE_GETTERS ? alike.at(-1) : undefined;
}
