// A transform applies once. A step gets a value and returns a stored form, so whatever it merely hands on would be
// transformed again. Such a part is carried over: its old stored form takes its place, if the new schema makes the
// same value of that.
import { demand, type Path } from "../error.js";
import { fieldsAt, layersOf } from "../schema/layers.js";
import type { Node, Schema } from "../schema/shape.js";
import { supply } from "../schema/wrapper.js";
import { dotted } from "../text.js";
import { mapParts } from "../values/copy.js";
import { isSame } from "../values/differences.js";
import { type Patch, patched, valueAt } from "../values/paths.js";
import { getOwn } from "../values/table.js";
import type { Version } from "../version.js";
import { copyWithOrigins, noteOrigin, originOf } from "./origins.js";
import { type History, keysOf, type Past, partOf } from "./past.js";
import { type Context, newPass, read, withSchema } from "./reading.js";

/** An old stored form, to stand where the step returned `returned`. */
interface Offer extends Patch {
  returned: unknown;
  past: Past;
  /** It is a nested chain's, which converts it if the new schema names another version. */
  isNested?: boolean;
  /** The offers to make if this one fails. */
  others: () => Offer[];
}

/** The stored form of version `to` that a step means by what it returned. */
export function carry(returned: unknown, to: Version, history: History): unknown {
  return settle(returned, to, history, offersFor(returned, pastOf(returned, history.whole, history), [], [], history));
}

/** Tries offers until each is taken or has given way to others. */
function settle(returned: unknown, to: Version, history: History, offers: Offer[]): unknown {
  const make = (fields: Schema[], input: unknown): unknown[] => valuesOf(fields, input, to, history.context);
  const fieldsOf = ({ path }: Offer): Schema[] => fieldsAt(to.schema, returned, path);
  /** Whether the new schema would do to the value just what the old one did to make it. */
  const wouldRepeat = (offer: Offer): boolean => {
    const twice = make(fieldsOf(offer), offer.returned);
    return (
      twice.length > 0 && !isSame(twice[0], offer.returned) && isSame(twice, make(offer.past.fields(), offer.returned))
    );
  };
  const taken: Offer[] = [];
  let open = offers;
  while (open.length) {
    // Each field's own schema is asked first.
    const refused = new Set<Offer>();
    open = open.filter((offer) => {
      const fields = fieldsOf(offer);
      const values =
        offer.isNested && fields.some((field) => holdsChain(field, offer.value))
          ? [offer.returned]
          : make(fields, offer.value);
      if (fields.length && !values.length) refused.add(offer);
      const holds = values.length > 0 && values.every((value) => isSame(value, offer.returned));
      if (holds) taken.push(offer);
      return !holds;
    });
    // The rest may owe their value to a transform of a table around them.
    const [trial] = open.length ? make([to.schema], patched(returned, [...taken, ...open])) : [];
    open = open.flatMap((offer) => {
      if (trial === undefined && refused.size && !refused.has(offer)) return offer;
      const holds = trial !== undefined && isSame(valueAt(trial, offer.path), offer.returned);
      const others = holds ? [] : offer.others();
      if (!holds && (others.length || !wouldRepeat(offer))) return others;
      // A stored form that a new check refuses is taken all the same, so that the check says why.
      demand(
        holds || refused.has(offer),
        `${dotted(offer.path)} would be transformed twice; take it from the stored form`,
      );
      taken.push(offer);
      return [];
    });
  }
  return patched(returned, taken);
}

/** Offers for the largest parts that the step left unchanged, and whose stored form is not their value. */
function offersFor(
  returned: unknown,
  past: Past,
  path: Path,
  around: unknown[],
  history: History,
  isChainItself = false,
): Offer[] {
  const inParts = (): Offer[] =>
    (around.includes(returned) ? [] : keysOf(returned)).flatMap((key) => {
      const part = getOwn(returned, key);
      return offersFor(part, pastOf(part, partOf(past, key), history), [...path, key], [...around, returned], history);
    });
  const isUnchanged = isSame(returned, past.value);
  if (isUnchanged && isSame(returned, past.stored)) return [];

  const origin = isChainItself ? undefined : originOf(past.stored);
  if (origin) {
    const stored = settle(returned, origin, history, offersFor(returned, past, [], [], history, true));
    if (stored === returned) return inParts();
    // A copy may be meant as another version of the chain, so only the very object keeps its origin.
    const isKnown = originOf(returned) === origin;
    const value = isKnown ? noteOrigin(stored, origin) : mapParts(stored, (part) => part);
    return [{ path, value, returned, past, others: inParts, isNested: true }];
  }
  if (!isUnchanged) return inParts();
  const others = (): Offer[] => {
    // An absent key stood for the default, which the new schema may have changed.
    const stored = past.stored === undefined ? supply((past.fields()[0] as Node | undefined)?.default) : undefined;
    return stored === undefined ? inParts() : offersFor(returned, { ...past, stored }, path, around, history);
  };
  return [{ path, value: past.stored, returned, past, others }];
}

function pastOf(returned: unknown, atPlace: Past, { byObject }: History): Past {
  return byObject.get(returned) ?? atPlace;
}

/** The value of each schema that accepts the input. Each reads a copy, as a transform may change it. */
function valuesOf(schemas: Schema[], input: unknown, version: Version, context: Context): unknown[] {
  return schemas.flatMap((schema) => {
    const reading = read(withSchema(version, schema), copyWithOrigins(input), newPass(context, "program"));
    return reading ? [reading.value] : [];
  });
}

function holdsChain(schema: Schema, input: unknown): boolean {
  return layersOf(schema, input).some(({ kind }) => kind === "chain");
}
