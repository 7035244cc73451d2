import { invalidValue } from "../../base/invalid-value.js";
import { boundsOf, checkValue, type Limits } from "../../base/limits.js";
import { describeThrown } from "../../base/text.js";
import { copyAll } from "../../base/values/copy.js";
import { areKin, assertHead } from "../chain/links.js";
import type { InferStored, Reading, Version, WrittenBy, WrittenByAny } from "../chain/types.js";
import { copyWithOrigins } from "../load/origins.js";
import { attempt, causeOf, defaultContext, explain, issuesOf } from "../load/reading.js";
import { loadedAs } from "../load/results.js";
import { passFor } from "../load/step.js";
import { downgrade } from "./downgrade.js";
import { HANDED_BACK, transformedAgain } from "./handed-back.js";
import { seesOrder } from "./order.js";
import { write } from "./write.js";

export interface WriteOptions {
  /** Write this older version, through each `downgrade` on the way. */
  to?: number | undefined;
  /** The limits under which the document must load again. */
  limits?: Limits | undefined;
}

/** Checks a value and returns the document for it, marker included. Throws `MigrateError`. */
export function serialize<V extends Version>(
  head: V,
  value: InferStored<V>,
  options?: WriteOptions & { to?: undefined },
): WrittenBy<V>;
export function serialize<V extends Version>(head: V, value: InferStored<V>, options: WriteOptions): WrittenByAny<V>;
export function serialize(head: Version, value: unknown, options?: WriteOptions): string | Uint8Array {
  assertHead(head);
  // It is written at once, so it needs a copy only if the author's code may get a part of it.
  const { transforms, branches } = head["~compiled"];
  const reading = accept(
    head,
    value,
    options,
    transforms || branches || seesOrder(head.schema) || options?.to !== undefined,
  );
  return write(reading, reading.version.format, boundsOf(options?.limits));
}

/** Reads a copy of a program's value as `head`, and takes it down to the version asked for. */
export function accept(head: Version, value: unknown, { to, limits }: WriteOptions = {}, copies = true): Reading {
  assertHead(head);
  const bounds = boundsOf(limits);
  const heading = (): string => `The value does not fit version ${head.version}:`;
  let input = value;
  try {
    checkValue(value, bounds);
    if (copies) input = head["~compiled"].branches ? copyWithOrigins(value) : copyAll(value);
  } catch (cause) {
    throw invalidValue(heading(), [{ path: [], message: describeThrown(cause) }], cause);
  }
  const pass = passFor(head, input, defaultContext());
  const reading = attempt(head, input, pass);
  const origin = loadedAs(value);
  const isHandedBack = !!origin && areKin(head, origin);
  if (reading.problems) {
    const problems = explain(head, copyAll(value), pass);
    const advice = isHandedBack ? `${HANDED_BACK} ` : "";
    throw invalidValue(advice + heading(), issuesOf(problems), causeOf(problems));
  }
  const issues = isHandedBack ? transformedAgain(value, reading) : [];
  if (issues.length) throw invalidValue(`${HANDED_BACK} It would load as another value:`, issues);
  return downgrade(reading, to ?? head.version, pass);
}
