// `transformed-twice`: a step hands a transformed value to a schema that transforms it again.
//
// The loader refuses where it is sure. To find the rest, the step is called once more, with one field's stored form in
// place of its value. If a result then changes as the transform would change it, the step worked on the value and did
// not turn it back: `old.wait + 500` does so, and `old.wait / 1000` does not.
import type { Path } from "../../base/error.js";
import { dotted, oneLine, quote } from "../../base/text.js";
import { copySafely } from "../../base/values/copy.js";
import { isSame } from "../../base/values/differences.js";
import { entryOf } from "../../base/values/maps.js";
import { patched, valueAt } from "../../base/values/paths.js";
import { readPartAs, type Schema, storedOf } from "../../core/internal.js";
import { messageOf, type Suspect } from "../finding.js";
import { placesIn } from "../generate/places.js";
import { generalPath, nodesOf } from "../generate/plan.js";
import { readingOf, type Stage } from "../stage.js";
import { callBare, nameOf, type Step } from "../step.js";
import { outcomeOf, type Trial } from "../trial.js";

const FIX = 'write the step with steps: "stored", or take the field from its second argument, the stored form.';

export async function transformedTwice(step: Step, trials: Trial[]): Promise<Suspect[]> {
  const suspects = new Map<string, Omit<Suspect, "kind" | "version">>();
  for (const specimen of trials) {
    if (specimen.outcome?.status !== "doubled") continue;
    const path = refusedPath(step, specimen.outcome.error.message);
    const explain = async (stored: unknown): Promise<string | undefined> => {
      const outcome = await outcomeOf(step, stored);
      const isAlike = outcome?.status === "doubled" && isSame(refusedPath(step, outcome.error.message), path);
      return isAlike ? messageOf(oneLine(outcome.error.message), FIX) : undefined;
    };
    entryOf(suspects, `${path}`, () => ({ specimen, explain, ...(path.length && { path }) }));
  }

  // One such result may be chance, as a constant can be. Two different ones, got in the same way, are not.
  const firstResults = new Map<string, unknown>();
  for (const specimen of mayDouble(step) ? trials : []) {
    if (specimen.outcome?.status !== "passed") continue;
    for (const { target, way, handed, isLimit } of await doublings(step, specimen.stored, specimen.outcome.result)) {
      const first = entryOf(firstResults, way, () => handed);
      if (isSame(first, handed) && !isLimit) continue;
      const explain = (stored: unknown): Promise<string | undefined> => describe(step, stored, way);
      entryOf(suspects, `${target}`, () => ({ specimen, explain, path: target }));
    }
  }
  return [...suspects.values()].map((one) => ({ kind: "transformed-twice", version: step.owner.version, ...one }));
}

function mayDouble({ from, to, code }: Step): boolean {
  return !!code.bare && [from, to].every(({ plan }) => nodesOf(plan).some(({ transform }) => transform));
}

/** The loader's message names the field in its dotted form. */
function refusedPath({ to }: Step, message: string): Path {
  const name = /((?:"(?:\\.|[^"\\])*"|[\w.-])+) would be transformed twice/.exec(message)?.[1] ?? "";
  const keys = (name.match(/"(?:\\.|[^"\\])*"|[\w-]+/g) ?? []).map((key) =>
    /^\d+$/.test(key) ? Number(key) : key.replace(/^"|"$/g, ""),
  );
  return generalPath(to.plan, keys);
}

async function describe(step: Step, stored: unknown, way: string): Promise<string | undefined> {
  const outcome = await outcomeOf(step, stored);
  if (outcome?.status !== "passed") return undefined;
  const found = (await doublings(step, stored, storedOf(outcome.reading))).find((one) => one.way === way);
  if (!found) return undefined;
  const { source, target, handed, made } = found;
  return messageOf(
    `Version ${step.from.version.version} reads ${dotted(source.path)} = ${quote(source.stored)} as ` +
      `${quote(source.value)}. From that the ${nameOf(step)} makes ${dotted(target)} = ${quote(handed)}, ` +
      `which is transformed again, to ${quote(made)}.`,
    FIX,
  );
}

/** A part of a stored form that a transform changes. */
interface Transformed {
  path: Path;
  stored: unknown;
  value: unknown;
  transform(stored: unknown): unknown;
}

function transformedIn({ plan, version }: Stage, stored: unknown): Transformed[] {
  return placesIn(plan, stored).flatMap(({ plan: node, path, value: part }) => {
    if (!node.transform || part === undefined) return [];
    const transform = (input: unknown): unknown => readPartAs(node.transform as Schema, input, version.strict)?.value;
    const value = transform(part);
    return isSame(value, part) ? [] : { path, stored: part, value, transform };
  });
}

interface Doubling {
  source: Transformed;
  target: Path;
  /** The same for all doublings from one field to another by the same arithmetic. */
  way: string;
  handed: unknown;
  made: unknown;
  /** The result is a limit that the step sets to the value. */
  isLimit: boolean;
}

/** `result` is the stored form that the step led to. */
async function doublings(step: Step, stored: unknown, result: unknown): Promise<Doubling[]> {
  const reading = readingOf(step.from.version, stored);
  if (!reading) return [];
  const call = (value: unknown): Promise<unknown> => callBare(step, copySafely(value), storedOf(reading));
  const returned = await call(reading.value);
  // What the loader carried over is not what the step returned.
  const targets = transformedIn(step.to, result).filter((part) => isSame(valueAt(returned, part.path), part.stored));
  if (!targets.length) return [];

  const found: Doubling[] = [];
  for (const source of transformedIn(step.from, stored)) {
    // A value of another type is refused by the same schema, and never silently transformed again.
    if (typeof source.value !== typeof source.stored || !isSame(valueAt(reading.value, source.path), source.value))
      continue;
    const withValue = (value: unknown): Promise<unknown> =>
      call(patched(reading.value, [{ path: source.path, value }]));
    const untransformed = await withValue(source.stored);
    for (const target of targets) {
      const isLimit = await limits(source, target, async (value) => valueAt(await withValue(value), target.path));
      const arithmetic = isLimit ? "limit" : relation(source, target, valueAt(untransformed, target.path));
      if (arithmetic === undefined) continue;
      const path = generalPath(step.to.plan, target.path);
      const way = JSON.stringify([generalPath(step.from.plan, source.path), path, arithmetic]);
      found.push({ source, target: path, way, handed: target.stored, made: target.value, isLimit });
    }
  }
  return found;
}

/**
 * Whether the target is the limit in `Math.min(value, limit)` or the like, which is in the value's terms: a value on one
 * side of it is handed on, and one on the other side becomes it. A mere default, as in `value || 30`, is not.
 */
async function limits(
  source: Transformed,
  { stored: limit, value: made }: Transformed,
  resultFor: (value: number) => Promise<unknown>,
): Promise<boolean> {
  if (typeof limit !== "number" || typeof source.value !== "number" || !isSame(source.transform(limit), made))
    return false;
  const outwards = Math.sign(source.value - limit) / 2;
  if (!outwards || (await resultFor(limit - outwards)) !== limit - outwards) return false;
  return (await resultFor(limit + outwards)) === limit;
}

/** How the step got the target from the source's value, if it stayed in the value's terms. */
function relation(source: Transformed, target: Transformed, fromStored: unknown): string | undefined {
  const handed = target.stored;
  if (fromStored === undefined || isSame(fromStored, handed) || isSame(handed, source.stored)) return undefined;
  const isRepeated = isSame(source.transform(handed), target.value);
  if (isRepeated && isSame(handed, source.value)) return "as it is";
  if (typeof handed === "number") return slopeInOneUnit(source, target, Number(fromStored));
  return isRepeated && isSame(target.transform(fromStored), handed) ? "alike" : undefined;
}

/**
 * Multiplying and dividing commute, so for numbers the question is which unit the result is in. It is in the value's if
 * it moves about as much as the value does. Both transforms must change the unit, the same way and at least tenfold.
 */
function slopeInOneUnit(source: Transformed, target: Transformed, fromStored: number): string | undefined {
  const powersOfTen = (ratio: number): number => Math.log10(Math.abs(ratio));
  const scaleOf = ({ stored, value }: Transformed): number => powersOfTen(Number(value) / Number(stored));
  const [scale, nextScale] = [scaleOf(source), scaleOf(target)];
  const isChangeOfUnit = [scale, nextScale].every((one) => Number.isFinite(one) && one * Math.sign(scale) > 0.999);
  const slope = (Number(target.stored) - fromStored) / (Number(source.value) - Number(source.stored));
  return isChangeOfUnit && Math.abs(powersOfTen(slope)) < Math.abs(scale) / 3 ? slope.toPrecision(3) : undefined;
}
