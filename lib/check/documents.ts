// Adds markers to what a schema accepts.
import * as v from "valibot";
import { laterMarkersOf, versionsOf } from "../core/internal.js";
import type { Version } from "../index.js";
import { type Atom, derivedTerm, type Field, fieldOf, LATER_IN_PIPE, type Term, termOf, UNSEEN } from "./terms.js";

type Marker = NonNullable<Version["marker"]>;

/** A version as a member of a chain. */
export interface Link {
  head: Version;
  version: Version;
  laterMarkers: Marker[];
}

/** The versions of a chain, newest first. */
export function linksOf(head: Version): Link[] {
  return versionsOf(head).map((version) => ({ head, version, laterMarkers: laterMarkersOf(head, version) }));
}

/** Passed in, because atoms.ts needs this file for nested chains. */
type AtomsOf = (term: Term) => Atom[];

/**
 * The documents of one version, markers included. With `barred`, only those that the loader lets it try: before a later
 * marker existed, an open schema could store its key as data.
 */
export function documentsOf(link: Link, atomsOf: AtomsOf, barred: boolean): Atom[] {
  const { schema, strict, marker, version } = link.version;
  let atoms = atomsOf(termOf(schema, strict));
  for (const later of link.laterMarkers) {
    // A later marker that holds the number of an unmarked version selects that version, and is set aside.
    const selected = marker ? [] : withField(atoms, later.path, marked(version), atomsOf);
    const isBarred = barred && !mayDeclare(atoms, later.path, atomsOf);
    atoms = [...(isBarred ? withField(atoms, later.path, ABSENT, atomsOf) : atoms), ...selected];
  }
  return marker ? withField(atoms, marker.path, marked(marker.value), atomsOf) : atoms;
}

const ABSENT: Field = { term: termOf(v.undefined(), true), required: false };
const EMPTY: Atom = { kind: "table", checks: [], doubts: [] };

/** A marker, in each spelling that the loader takes: `2`, `"2"` and `2n`. */
function marked(value: Marker["value"]): Field {
  const text = String(value);
  const others = [text, Number(text), ...(/^-?\d+$/.test(text) ? [BigInt(text)] : [])];
  const spellings = new Set([value, ...others.filter((other) => String(other) === text)]);
  return { term: termOf(v.picklist([...spellings]), true), required: true };
}

/** The atoms, with `field` at a path in place of whatever they have there. */
function withField(atoms: Atom[], [key = "", ...rest]: readonly string[], field: Field, atomsOf: AtomsOf): Atom[] {
  return atoms.flatMap((atom) => {
    if (atom.kind !== "table") return field.required ? [] : atom;
    const { term, required } = fieldOf(atom, key);
    if (!term && !field.required) return atom;
    // A table that holds nothing but the marker is set aside with it.
    const holders = (): Atom[] => [...(term ? atomsOf(term) : []), ...(field.required && !required ? [EMPTY] : [])];
    const own = rest.length
      ? { term: derivedTerm(() => withField(holders(), rest, field, atomsOf)), required: required || field.required }
      : field;
    // Twice: to come first in a witness, and to win over a field of the same name.
    return { ...atom, total: false, fields: new Map([[key, own], ...(atom.fields ?? []), [key, own]]) };
  });
}

/** Whether the schema may have a field of its own at this path. */
function mayDeclare(atoms: Atom[], [key = "", ...rest]: readonly string[], atomsOf: AtomsOf): boolean {
  return atoms.some((atom) => {
    if (atom.doubts.some((doubt) => doubt === UNSEEN || doubt.endsWith(LATER_IN_PIPE))) return true;
    const { term } = fieldOf(atom, key);
    return rest.length ? !!term && mayDeclare(atomsOf(term), rest, atomsOf) : !!atom.fields?.has(key);
  });
}
