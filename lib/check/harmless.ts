// Proves that a document which fits two versions loads the same either way.
//
// `evolve` renames the optional key `mail` to `email`. A document that fits both versions has neither key, so the step
// leaves it as it is, and both readings come down to the newer schema on the same stored form. That is the whole
// argument: every change between the two versions must be idle on the documents that they share.
import { isSame } from "../base/values/differences.js";
import { valueAt } from "../base/values/paths.js";
import { type Change, changesOf, mixes, versionsOf } from "../core/internal.js";
import type { Version } from "../index.js";
import { atomsOf } from "./atoms.js";
import type { Solver } from "./common.js";
import { documentsOf, documentsTakenBy, type Link } from "./documents.js";
import { atomsAt, isSameWay, mayDeclare, startsWith, termsUnder, type Way } from "./places.js";
import { type Atom, type Term, termOf } from "./terms.js";

/** One change of one step. */
interface Act {
  change: Change;
  /** The version that the step leads to. */
  version: Version;
  /** The key that it takes, converts or adds. */
  way: Way;
  /** It renames or removes a key that the newer version refuses, unless the key's new name is there too. */
  retires: boolean;
}

/** What is known of the documents that two versions share. */
interface Shared {
  acts: Act[];
  older: Atom[];
  newer: Atom[];
  solver: Solver;
}

/** False is no proof of harm. The caller sees to it that both versions parse a document alike. */
export function isHarmless(older: Link, newer: Link, solver: Solver): boolean {
  const chain = versionsOf(older.head).reverse();
  const span = chain.slice(chain.indexOf(older.version), chain.indexOf(newer.version) + 1);
  const steps = span.slice(1);
  // A lax version drops keys that another keeps, and a marker in another place is data to one of the two.
  const isAlike = ({ strict, marker }: Version): boolean => strict && isSame(marker?.path, older.version.marker?.path);
  if (!span.every(isAlike) || !steps.every(changesOf)) return false;

  const acts = steps.flatMap((version) =>
    (changesOf(version) ?? []).map((change): Act => {
      const way = [...change.table, ...(change.kind === "move" ? change.from : [change.key])];
      const isTaken = change.kind === "move" || change.kind === "remove";
      return {
        change,
        version,
        way,
        retires: isTaken && isRetired(way, version, span, chain),
      };
    }),
  );
  const [olderAtoms, newerAtoms] = [documentsOf(older, atomsOf, true), documentsTakenBy(newer, atomsOf)];
  const shared = { acts, older: olderAtoms, newer: newerAtoms, solver };
  const busy = acts.filter((act) => !isIdle(act, shared));
  const undone = busy.flatMap(({ way }) => roundTripOf(way, shared));
  return busy.every((act) => undone.includes(act));
}

function isIdle(act: Act, shared: Shared): boolean {
  const { change, way, version } = act;
  // A retired key is there only beside its new name. It is then an unknown key, whose content means nothing.
  const isGone = (place: Way): boolean =>
    shared.acts.some((one) => one.retires && one.version.version >= version.version && startsWith(place, one.way)) ||
    !mayHold(place, shared);
  if (isGone(change.table)) return true;
  switch (change.kind) {
    case "convert":
      return isGone(way);
    case "remove":
    case "move":
      return (act.retires || !mayHold(way, shared)) && !mayComeFromDefault(act);
    case "add":
      return change.value === undefined || (mixes(version) && isThereAlready(act, shared));
  }
}

/** Whether a shared document may have a value at the end of a way. */
function mayHold(way: Way, { older, newer, solver }: Shared): boolean {
  let sides: [Atom[], Atom[]][] = [[older, newer]];
  for (const key of way) {
    const under = (atoms: Atom[]): Term[] => [...new Set(atoms.flatMap((atom) => termsUnder(atom, key)))];
    sides = sides
      .flatMap(([left, right]) => under(left).flatMap((a) => under(right).map((b) => [a, b] as const)))
      .filter(([a, b]) => solver.mayShareValue(a, b))
      .map(([a, b]) => [atomsOf(a), atomsOf(b)]);
  }
  return sides.length > 0;
}

/** The loader's rule for open tables. It holds through steps that mix, for a name that no later version uses again. */
function isRetired(way: Way, step: Version, span: Version[], chain: Version[]): boolean {
  const ends = [span[0], span.at(-1)].map((end) => admittedBy(end as Version));
  // Where the version before a step does not take the document's marker, the loader looks for no old keys.
  const seesOldKeys = (version: Version): boolean =>
    mixes(version) && ends.some((admitted) => isSame(admitted, admittedBy(version.from as Version)));
  const usesName = (version: Version): boolean => mayDeclare(bodyOf(version), way, atomsOf);
  return span.slice(span.indexOf(step)).every(seesOldKeys) && !chain.slice(chain.indexOf(step)).some(usesName);
}

function admittedBy({ marker }: Version): unknown {
  return marker?.range ?? marker?.value;
}

/** A key that moves out of an absent table is taken from that table's default. */
function mayComeFromDefault({ change, version, way }: Act): boolean {
  const before = bodyOf(version.from as Version);
  for (let depth = change.table.length + 1; depth < way.length; depth++) {
    const rest = way.slice(depth) as string[];
    const defaults = atomsAt(before, way.slice(0, depth), atomsOf).map((atom) => atom.default);
    if (defaults.some((table) => typeof table === "function" || valueAt(table, rest) !== undefined)) return true;
  }
  return false;
}

/** Whether the newer version requires an added key. In an open table, the one that is there then counts. */
function isThereAlready(addition: Act, shared: Shared): boolean {
  const { table } = addition.change;
  const renames = renamesAfter(addition.way, addition.version, shared);
  if (!renames?.every(({ retires }) => retires)) return false;
  const key = (renames.length ? targetOf(renames.at(-1) as Act) : addition.way).at(-1) as string;
  const tables = atomsAt(shared.newer, table, atomsOf).filter(({ kind }) => kind === "table");
  return tables.every(({ fields }) => {
    const { term, required = false } = fields?.get(key) ?? {};
    return required && !!term && atomsOf(term).every(({ kind }) => kind !== "undefined");
  });
}

/** The renames of a key in a closed table, if they end with the name that it began with. */
function roundTripOf(way: Way, shared: Shared): Act[] {
  if (shared.acts.some(({ version }) => mixes(version))) return [];
  const renames = renamesAfter(way, undefined, shared) ?? [];
  const last = renames.at(-1);
  return last && isSameWay(targetOf(last), way) ? renames : [];
}

/** The renames that a key goes through after a step, or from the start. Nothing if anything else happens to it. */
function renamesAfter(start: Way, step: Version | undefined, { acts }: Shared): Act[] | undefined {
  const renames: Act[] = [];
  let way = start;
  let done = step?.version ?? -1;
  for (const act of acts) {
    if (act.version.version <= done || !(startsWith(act.way, way) || startsWith(way, act.way))) continue;
    const { change } = act;
    const isRename = change.kind === "move" && change.from.length === 1 && change.to.length === 1;
    const isAlone = !acts.some((other) => other !== act && other.version === act.version && startsWith(other.way, way));
    if (!isRename || !isSameWay(act.way, way) || !isAlone) return undefined;
    renames.push(act);
    way = targetOf(act);
    done = act.version.version;
  }
  return renames;
}

function targetOf({ change, way }: Act): Way {
  return change.kind === "move" ? [...change.table, ...change.to] : way;
}

function bodyOf({ schema, strict }: Version): Atom[] {
  return atomsOf(termOf(schema, strict));
}
