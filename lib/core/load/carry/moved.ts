// Refuses a transformed value that a step moved or copied to where no offer follows it.
// `(old) => ({ delay: old.wait })` returns 3000, which the new schema would make 3000000. But `{ delay: 3000 }` may be
// a constant too, which probe.ts tells apart.
import type { Path } from "../../../base/error.js";
import { dotted } from "../../../base/text.js";
import { isSame } from "../../../base/values/differences.js";
import { cached, groupBy } from "../../../base/values/maps.js";
import { type Patch, patched, valueAt } from "../../../base/values/paths.js";
import { isObject } from "../../../base/values/table.js";
import type { Version } from "../../chain/types.js";
import { canStore } from "../round-trip.js";
import { type Literal, literalsIn } from "./literals.js";
import { sketchOf, UNKNOWN } from "./past.js";
import { type Again, type Suspect, sourcesOf } from "./probe.js";
import { type Transformed, transformedParts } from "./transformed.js";
import type { History, Settled } from "./types.js";

export function transformedTwice(path: Path): TypeError {
  const place = dotted(path) || "the value";
  return new TypeError(`${place} would be transformed twice; take it from the stored form, as with steps: "stored"`);
}

/** Whether an old stored form can be written in the format of `to`. */
export function fitsFormat(stored: unknown, to: Version, { version }: History): boolean {
  return to.format === version.format || stored === undefined || (stored !== UNKNOWN && canStore(stored, to.format));
}

/** The stored form, unless it holds a value that would be transformed twice. */
export function checkMoved(
  returned: unknown,
  { stored, carried }: Settled,
  to: Version,
  history: History,
  again?: Again,
): unknown {
  const suspects = suspectsAmong(literalsIn(returned, carried, to), history);
  if (!suspects.length) return stored;
  const trialWith = (patches: Patch[]): unknown[] => history.valuesOf([to.schema], patched(stored, patches), to);
  const { harmed, unharmed } = sorted(suspects, to, history, trialWith);
  const sources = sourcesOf([...harmed, ...unharmed], history, again);
  const wrong = harmed.find((suspect) => sources.has(suspect));
  if (wrong) throw transformedTwice(wrong.path);

  // A second expansion of `$TOKEN` changes nothing, but the secret would be stored. There the stored form goes back in.
  const patches = unharmed
    .filter((suspect) => sources.has(suspect))
    .flatMap((suspect) => {
      const serves = (old: Transformed | undefined): boolean =>
        !!old &&
        fitsFormat(old.stored, to, history) &&
        includes(history.valuesOf(suspect.fields, old.stored, to), suspect.returned);
      const old = [sources.get(suspect), ...distinct(suspect.olds)].find(serves);
      return old ? [{ ...suspect, value: old.stored }] : [];
    });
  const trial = patches.length ? trialWith(patches) : [];
  return patched(
    stored,
    patches.filter((patch) => (patch.isReshaped ? trial.length : givesBack(trial, patch))),
  );
}

/** The suspects to which the new schema does what the old one did to make them, by whether that changes them. */
function sorted(
  suspects: Suspect[],
  to: Version,
  history: History,
  trialWith: (patches: Patch[]) => unknown[],
): Record<"harmed" | "unharmed", Suspect[]> {
  const [harmed, unharmed, reshaped]: [Suspect[], Suspect[], Suspect[]] = [[], [], []];
  for (const suspect of suspects) {
    const { fields, returned, olds } = suspect;
    const made = history.valuesOf(fields, returned, to);
    const isHarmed = !includes(made, returned);
    const repeats = (old: Transformed): boolean =>
      includes(history.valuesOf(fields, old.stored, to), returned) ||
      (isHarmed && history.valuesOf(old.fields, returned).some((value) => includes(made, value)));
    if (!distinct(olds).some(repeats)) {
      if (suspect.isReshaped && !suspect.isFixed) reshaped.push(suspect);
    } else if (!made.length) throw transformedTwice(suspect.path);
    else if (isHarmed) harmed.push(suspect);
    else if (!suspect.isFixed) unharmed.push(suspect);
  }
  if (!reshaped.length) return { harmed, unharmed };
  // The transform may be that of the table around it, which only reading the whole shows.
  const asReturned = trialWith([]);
  const asStored = trialWith(reshaped.map(({ path, olds }) => ({ path, value: olds[0]?.stored })));
  const byTable = reshaped.filter((suspect) => givesBack(asStored, suspect) && !givesBack(asReturned, suspect));
  return { harmed: [...harmed, ...byTable], unharmed };
}

/** One for each schema: the equal items of a long list are all alike. */
const distinct = /* @__PURE__ */ cached((olds: Transformed[]) => [
  ...new Map(olds.map((old) => [old.fields[0] ?? old.stored, old])).values(),
]);

function includes(values: unknown[], value: unknown): boolean {
  return values.some((other) => isSame(other, value));
}

/** Whether a value of the whole has in this place just what the step returned there. */
export function givesBack(trial: unknown[], { path, returned }: Pick<Literal, "path" | "returned">): boolean {
  return trial.some((value) => isSame(valueAt(value, path), returned));
}

function suspectsAmong(literals: Literal[], history: History): Suspect[] {
  if (!literals.length) return [];
  const keyFor = (value: unknown): string => (isObject(value) ? sketchOf(value) : `${typeof value}\0${String(value)}`);
  const bySketch = groupBy(transformedParts(history), ({ value }) => keyFor(value));
  const oldsFor = (value: unknown): Transformed[] =>
    isObject(value)
      ? (bySketch.get(keyFor(value)) ?? []).filter((old) => isSame(old.value, value))
      : (bySketch.get(keyFor(value)) ?? []);
  return literals.map((literal) => ({ ...literal, olds: oldsFor(literal.returned) })).filter(({ olds }) => olds.length);
}
