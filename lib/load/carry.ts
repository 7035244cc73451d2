// A transform applies once. A step gets a value and returns a stored form, so whatever it merely hands on would be
// transformed again. Such a part is carried over: its old stored form takes its place, if the new schema makes the
// same value of that.
import type { Path } from "../error.js";
import { fieldsAt, layersOf } from "../schema/layers.js";
import { compile } from "../schema/reader.js";
import type { Node, Schema } from "../schema/shape.js";
import { supply } from "../schema/wrapper.js";
import { copyAll } from "../values/copy.js";
import { isSame } from "../values/differences.js";
import { type Patch, patched, valueAt } from "../values/paths.js";
import { getOwn, isObject, isTable } from "../values/table.js";
import type { Version } from "../version.js";
import { type Context, newPass, type Reading, read } from "./reading.js";
import { noteOrigin, storedOf } from "./stored.js";

/** One part of what a step was given, in both forms, as it was before the step could change it. */
interface Past {
  value: unknown;
  stored: unknown;
  /** The schemas that may have read it. */
  fields: () => Schema[];
}

/** An old stored form, to stand where the step returned `returned`. */
interface Offer extends Patch {
  returned: unknown;
  past: Past;
  /** It is a nested chain's, which converts it if the new schema names another version. */
  isNested?: boolean;
  /** Smaller offers, in case this one fails. */
  finer: () => Offer[];
}

/** Call this before a step, and the function that it gives with what the step returned. That gives the stored form. */
export function carrier(old: Reading, next: Version, context: Context): (returned: unknown) => unknown {
  const originOf = (form: unknown): Reading | undefined => context.origins?.get(form as object);
  const copies = new Map<object, object>();
  const pastOf = (reading: Reading): Past => ({
    value: copyAll(reading.value, copies),
    stored: storedOf(reading, context),
    fields: () => [reading.version.schema],
  });
  const partOf = ({ value, stored, fields }: Past, key: string | number): Past => ({
    value: getOwn(value, key),
    stored: getOwn(stored, key),
    fields: () => fields().flatMap((field) => fieldsAt(field, stored, [key])),
  });

  // A table or a list is known again wherever the step moves it, so filtering a list loses nothing.
  const pasts = new Map<unknown, Past>();
  const note = (value: unknown, found: Past): void => {
    if (!isObject(value) || pasts.has(value)) return;
    const origin = originOf(value);
    const past = origin && origin !== old && origin !== originOf(found.stored) ? pastOf(origin) : found;
    pasts.set(value, past);
    for (const key of keysOf(value)) note(getOwn(value, key), partOf(past, key));
  };
  const whole = pastOf(old);
  note(old.value, whole);

  function offersFor(returned: unknown, atPlace: Past, path: Path, around: unknown[]): Offer[] {
    const past = pasts.get(returned) ?? atPlace;
    const finer = (): Offer[] =>
      keysOf(around.includes(returned) ? undefined : returned).flatMap((key) =>
        offersFor(getOwn(returned, key), partOf(past, key), [...path, key], [...around, returned]),
      );
    const isUnchanged = isSame(returned, past.value);
    if (isUnchanged && isSame(returned, past.stored)) return [];
    const origin = originOf(past.stored) ?? originOf(returned);
    if (!origin || around === NOTHING_AROUND) {
      return isUnchanged ? [{ path, value: past.stored, returned, past, finer }] : finer();
    }
    const value = carry(returned, past, origin.version, NOTHING_AROUND);
    if (value === returned) return finer();
    // A copy may be meant as another version of the chain.
    const offered = isObject(value) && !originOf(returned) ? copyAll(value) : noteOrigin(value, origin, context);
    return [{ path, value: offered, returned, past, finer, isNested: true }];
  }

  function carry(returned: unknown, past: Past, to: Version, around: unknown[]): unknown {
    const made = (fields: Schema[], input: unknown): unknown[] =>
      fields.flatMap((field) => {
        const part = { ...to, marker: undefined, "~compiled": compile(field, to.strict) };
        const reading = read(part, copyOf(input), newPass(context, "program"));
        return reading ? [reading.value] : [];
      });
    const fieldsOf = ({ path }: Offer): Schema[] => fieldsAt(to.schema, returned, path);
    const settled: Offer[] = [];
    let offers = offersFor(returned, past, [], around);
    while (offers.length) {
      // First ask each field's own schema. The rest may owe their value to a transform of a table around them.
      const doubtful = offers.flatMap((offer) => {
        const fields = fieldsOf(offer);
        const isChain = offer.isNested && fields.some((field) => holdsChain(field, offer.value));
        const values = isChain ? [offer.returned] : made(fields, offer.value);
        if (!values.length || !values.every((value) => isSame(value, offer.returned))) {
          return { offer, isRefused: fields.length > 0 && !values.length };
        }
        settled.push(offer);
        return [];
      });
      offers = doubtful.map(({ offer }) => offer);
      if (!offers.length) break;
      const trial = read(to, copyOf(patched(returned, [...settled, ...offers])), newPass(context, "program"));
      const anyRefused = doubtful.some(({ isRefused }) => isRefused);
      offers = doubtful.flatMap(({ offer, isRefused }) => {
        if (!trial && anyRefused && !isRefused) return offer;
        const holds = trial && isSame(valueAt(trial.value, offer.path), offer.returned);
        if (holds) settled.push(offer);
        else if (keysOf(offer.returned).length) return offer.finer();
        else
          settled.push(
            ...againstRepeat(offer, made(offer.past.fields(), offer.returned), made(fieldsOf(offer), offer.returned)),
          );
        return [];
      });
    }
    return patched(returned, settled);
  }

  /** A trial may change its input. The copy keeps the origins of nested values. */
  function copyOf(form: unknown): unknown {
    const copied = new Map<object, object>();
    const copy = copyAll(form, copied);
    for (const [original, part] of context.origins ? copied : []) {
      const origin = originOf(original);
      if (origin) noteOrigin(part, origin, context);
    }
    return copy;
  }

  return (returned) => carry(returned, whole, next, []);
}

const NOTHING_AROUND: unknown[] = [];

/**
 * The new schema refuses the old stored form, or has another default. If it would do to the value just what the old
 * schema does, that is one transform applied twice: so the stored form stands, even if it is then refused.
 */
function againstRepeat(offer: Offer, byOld: unknown[], byNew: unknown[]): Offer[] {
  if (!byOld.length || !isSame(byOld, byNew) || isSame(byNew[0], offer.returned)) return [];
  const [field] = offer.past.fields() as Node[];
  return [{ ...offer, value: offer.value ?? supply(field?.default) ?? offer.value }];
}

function holdsChain(schema: Schema, input: unknown): boolean {
  return layersOf(schema, input).some(({ kind }) => kind === "chain");
}

function keysOf(value: unknown): (string | number)[] {
  return Array.isArray(value) ? [...value.keys()] : isTable(value) ? Object.keys(value) : [];
}
