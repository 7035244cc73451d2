// Decides whether two schemas have a value in common, part by part, and builds samples of such values.
// Two terms have one if any two of their atoms do. Two tables have one if every key that either requires has one.
import * as v from "valibot";
import type { Issue, Path } from "../base/error.js";
import { quote } from "../base/text.js";
import { ANYTHING, canStore, readPartAs } from "../core/internal.js";
import type { Format } from "../index.js";
import { atomsOf, nameOf } from "./atoms.js";
import { type Column, interleave, MOST_SAMPLES, sampleLists, sampleTables } from "./samples.js";
import { commonScalars, isOnLength, LONGEST_SAMPLE, lengthsToTry, passes } from "./scalars.js";
import { type Atom, derivedTerm, fieldOf, type Kind, type Term, termOf } from "./terms.js";

export interface Common {
  /** False is a proof that no value fits all. */
  possible: boolean;
  samples: unknown[];
  /** When possible: what was left out of account. When not: where they part. */
  notes: Issue[];
}

// Beyond these the answer is "possible", which proves nothing.
const MOST_STEPS = 100_000;
const DEEPEST = 100;

const MOST_NOTES = 20;
/** How many keys a sample gets that no schema names. */
const UNNAMED_KEYS = 2;
const TEXT = termOf(v.string(), true);
const DEFINED = derivedTerm(() => atomsOf(termOf(ANYTHING, true)).filter(({ kind }) => kind !== "undefined"));

function nothing(message: string, path: Path = []): Common {
  return { possible: false, samples: [], notes: [{ path, message }] };
}

function under(key: string | number, notes: Issue[]): Issue[] {
  return notes.map(({ path, message }) => ({ path: [key, ...path], message }));
}

function here(messages: string[]): Issue[] {
  return messages.map((message) => ({ path: [], message }));
}

/** Every way to take one atom from each side, all of one kind. */
function combinations(sides: Atom[][]): Atom[][] {
  let sofar: Atom[][] = [[]];
  for (const side of sides) {
    sofar = sofar.flatMap((taken) =>
      side.filter(({ kind }) => taken.every((other) => other.kind === kind)).map((atom) => [...taken, atom]),
    );
  }
  return sofar;
}

/** Works for one format, and remembers what it found from one pair of versions to the next. */
export class Solver {
  readonly #format: Format;
  readonly #known = new Map<string, Common>();
  readonly #underWay = new Set<string>();
  /** Counts the results that were cut short. One that rests on any such result is not remembered. */
  #shortcuts = 0;
  #steps = 0;

  constructor(format: Format) {
    this.#format = format;
  }

  /** What two versions have in common, by the atoms of their documents. */
  documents(older: Atom[], newer: Atom[]): Common {
    this.#steps = 0;
    this.#underWay.clear();
    return this.#alternatives([older, newer]);
  }

  /** False is a proof that no value but `undefined` fits both. */
  mayShareValue(a: Term, b: Term): boolean {
    this.#steps = 0;
    this.#underWay.clear();
    return this.#terms([a, b, DEFINED]).possible;
  }

  #terms(terms: Term[]): Common {
    const id = terms.map((term) => term.id).join();
    const known = this.#known.get(id);
    if (known) return known;
    // The smallest common value never holds a smaller one of the same schemas, so recursion adds nothing.
    if (this.#underWay.has(id)) return this.#shortcut(nothing("it would have to nest without end"));
    if (++this.#steps > MOST_STEPS || this.#underWay.size > DEEPEST) {
      return this.#shortcut({ possible: true, samples: [], notes: here(["a schema too large to analyse"]) });
    }
    const shortcuts = this.#shortcuts;
    this.#underWay.add(id);
    const common = this.#alternatives(terms.map(atomsOf), terms);
    this.#underWay.delete(id);
    if (common.samples.length || shortcuts === this.#shortcuts) this.#known.set(id, common);
    return common;
  }

  /** A result that holds only for the search under way. */
  #shortcut(common: Common): Common {
    this.#shortcuts++;
    return common;
  }

  #alternatives(sides: Atom[][], terms: Term[] = []): Common {
    const results = combinations(sides).map((atoms) => this.#atoms(atoms, terms));
    const possible = results.filter((result) => result.possible);
    if (!possible.length) return results[0] ?? nothing("the types differ");
    const notes = possible.flatMap((result) => result.notes).slice(0, MOST_NOTES);
    return { possible: true, samples: interleave(possible.map(({ samples }) => samples)), notes };
  }

  #atoms(atoms: Atom[], terms: Term[]): Common {
    const common = this.#byKind(atoms);
    if (!common.possible) return common;
    const notes = [...here(atoms.flatMap(({ doubts }) => doubts)), ...common.notes];
    // One wrong guess would spoil every document that holds it.
    const samples = notes.length
      ? common.samples.filter((sample) => terms.every((term) => accepts(term, sample)))
      : common.samples;
    return { possible: true, samples: samples.slice(0, 2 * MOST_SAMPLES), notes };
  }

  #byKind(atoms: Atom[]): Common {
    const { kind } = atoms[0] as Atom;
    if (kind === "table") return this.#tables(atoms);
    return kind === "list" ? this.#lists(atoms) : this.#scalars(kind, atoms);
  }

  #scalars(kind: Kind, atoms: Atom[]): Common {
    const { possible, candidates, unsolved } = commonScalars(kind, atoms);
    if (!possible) return nothing("no value fits both");
    const samples = candidates.filter((value) => this.#canStore(value));
    const example = candidates.length ? `, such as ${quote(candidates[0])}` : "";
    const unstorable = samples.length ? [] : [`values that cannot be written as ${this.#format.name}${example}`];
    return { possible, samples, notes: here([...unsolved, ...unstorable]) };
  }

  #canStore(value: unknown): boolean {
    if (typeof value === "string" || typeof value === "boolean" || Number.isFinite(value)) return true;
    return value !== undefined && canStore(value, this.#format);
  }

  #tables(atoms: Atom[]): Common {
    const keys = new Set(atoms.flatMap(({ fields }) => [...(fields?.keys() ?? [])]));
    const parts = [...keys].map((key) => {
      const fields = atoms.map((atom) => fieldOf(atom, key));
      return { key, terms: fields.map(({ term }) => term), required: fields.some((field) => field.required) };
    });
    const unwelcome = parts.find(({ terms, required }) => required && terms.includes(undefined));
    if (unwelcome) return nothing("one requires this key and the other refuses it", [unwelcome.key]);

    const columns: Column[] = [];
    const notes = here(atoms.flatMap(({ checks }) => checks.map(nameOf)));
    for (const { key, terms, required } of parts) {
      if (terms.includes(undefined)) continue;
      const asKey = this.#asRecordKey(key, atoms);
      const common = asKey?.possible === false ? asKey : this.#terms(terms as Term[]);
      if (required && !common.possible) return { ...common, notes: under(key, common.notes) };
      if (required) notes.push(...under(key, [...(asKey?.notes ?? []), ...common.notes]));
      if (required || asKey?.samples.length !== 0) columns.push({ key, required, samples: common.samples });
    }
    return { possible: true, samples: sampleTables([...columns, ...this.#unnamedColumns(atoms, keys)]), notes };
  }

  /** Whether the records among these tables take a key that another table names. Nothing if there is no record. */
  #asRecordKey(key: string, atoms: Atom[]): Common | undefined {
    const keyTerms = atoms
      .filter(({ fields }) => !fields?.has(key))
      .map((atom) => atom.key)
      .filter((term): term is Term => !!term?.strict);
    return keyTerms.length ? this.#terms([...keyTerms, termOf(v.literal(key), true)]) : undefined;
  }

  /** Samples for keys that no table names, if all are open. */
  #unnamedColumns(atoms: Atom[], named: Set<string>): Column[] {
    const rests = atoms.map(({ rest }) => rest);
    if (!rests.every((rest) => rest !== undefined)) return [];
    const { samples } = this.#terms(rests);
    const keyTerms = atoms.map(({ key }) => key).filter((key) => key !== undefined);
    const names = this.#terms([TEXT, ...keyTerms]).samples as string[];
    return names
      .filter((name) => !named.has(name))
      .slice(0, UNNAMED_KEYS)
      .map((key) => ({ key, required: false, samples }));
  }

  #lists(atoms: Atom[]): Common {
    const fixed = Math.max(...atoms.map(({ items = [] }) => items.length));
    // One for each fixed position, then one for all that follow.
    const positions = Array.from({ length: fixed + 1 }, (_, index) => {
      const terms = atoms.map(({ items = [], rest }) => items[index] ?? rest);
      return terms.includes(undefined)
        ? nothing("one has an item here and the other none")
        : this.#terms(terms as Term[]);
    });
    // No common list reaches this position.
    const blocked = positions.findIndex(({ possible }) => !possible);
    const passing = commonLengths(atoms, fixed);
    const lengths = passing.filter((length) => blocked < 0 || length <= blocked);
    if (!passing.length) return nothing("no length fits both");
    if (!lengths.length)
      return { possible: false, samples: [], notes: under(blocked, positions[blocked]?.notes ?? []) };

    const samplesAt = (index: number): unknown[] => positions[Math.min(index, fixed)]?.samples ?? [];
    const samples = lengths
      .filter((length) => length <= LONGEST_SAMPLE)
      .map((length) => sampleLists(Array.from({ length }, (_, index) => samplesAt(index))));
    const notes = positions.slice(0, Math.min(...lengths)).flatMap((position, index) => under(index, position.notes));
    const checks = atoms.flatMap((atom) => atom.checks);
    const unsolved = here(checks.filter((check) => !isOnLength(check)).map(nameOf));
    return { possible: true, samples: interleave(samples), notes: [...unsolved, ...notes] };
  }
}

/** Lengths that all these lists allow, the shortest of them included. `fixed` is that of the longest tuple. */
function commonLengths(atoms: Atom[], fixed: number): number[] {
  // A missing item is read as undefined.
  const isNeeded = (item: Term): boolean => !atomsOf(item).some(({ kind }) => kind === "undefined");
  const least = Math.max(...atoms.map(({ items = [] }) => items.findLastIndex(isNeeded) + 1));
  const onLength = atoms.flatMap(({ checks }) => checks).filter(isOnLength);
  const candidates = new Set([...lengthsToTry(onLength, least), Math.max(least, fixed)]);
  // Checks see the output, in which a tuple has all its items and nothing that it drops.
  const allows = ({ items = [], dropsRest, checks }: Atom, length: number): boolean =>
    passes(checks.filter(isOnLength), { length: dropsRest ? items.length : Math.max(length, items.length) });
  return [...candidates].filter((length) => atoms.every((atom) => allows(atom, length)));
}

function accepts({ schema, strict }: Term, value: unknown): boolean {
  try {
    return !!readPartAs(schema, value, strict, "parser");
  } catch {
    return false;
  }
}
