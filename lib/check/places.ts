// Asks what schemas have at one place of a document. In a way, `null` stands for every item or value of a record.
import { type Atom, fieldOf, LATER_IN_PIPE, type Term, UNSEEN } from "./terms.js";

export type Way = readonly (string | null)[];

/** Passed in, because atoms.ts needs this file for nested chains. */
export type AtomsOf = (term: Term) => Atom[];

export function startsWith(way: Way, start: Way): boolean {
  return start.length <= way.length && start.every((key, index) => way[index] === key);
}

export function isSameWay(a: Way, b: Way): boolean {
  return a.length === b.length && startsWith(a, b);
}

/** The terms that may read what an atom holds under a key. */
export function termsUnder(atom: Atom, key: string | null): Term[] {
  if (key !== null && atom.kind !== "table") return [];
  const fields = key === null ? [...(atom.fields?.values() ?? [])] : [fieldOf(atom, key)];
  const others = key === null ? [...(atom.items ?? []), atom.rest] : [];
  return [...fields.map(({ term }) => term), ...others].filter((term) => term !== undefined);
}

export function atomsAt(atoms: Atom[], way: Way, atomsOf: AtomsOf): Atom[] {
  return way.reduce((outer, key) => outer.flatMap((atom) => termsUnder(atom, key)).flatMap(atomsOf), atoms);
}

/** Whether the schema may have a field of its own at the end of a way. */
export function mayDeclare(atoms: Atom[], [key = "", ...rest]: Way, atomsOf: AtomsOf): boolean {
  return atoms.some((atom) => {
    if (atom.doubts.some((doubt) => doubt === UNSEEN || doubt.endsWith(LATER_IN_PIPE))) return true;
    if (!rest.length) return key !== null && !!atom.fields?.has(key);
    return termsUnder(atom, key).some((term) => mayDeclare(atomsOf(term), rest, atomsOf));
  });
}
