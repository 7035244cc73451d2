// The documents that the loader gives to a version: what its schema accepts, with its markers.
import * as v from "valibot";
import { changesOf, laterMarkersOf, mixes, type Schema, versionsOf } from "../core/internal.js";
import type { Version } from "../index.js";
import { type AtomsOf, mayDeclare, type Way } from "./places.js";
import { rangeSchema } from "./ranges.js";
import { type Atom, derivedTerm, type Field, fieldOf, type Term, termOf } from "./terms.js";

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
  if (!marker) return atoms;
  const { path, value, range } = marker;
  const field = range ? { term: termOf(rangeSchema(range, value), true), required: true } : marked(value);
  return withField(atoms, path, field, atomsOf);
}

/** As `documentsOf`, with those of a mixed age: the loader turns back a field that a later step converts, if it can. */
export function documentsTakenBy(link: Link, atomsOf: AtomsOf): Atom[] {
  const chain = versionsOf(link.head);
  let atoms = documentsOf(link, atomsOf, true);
  for (const later of chain.slice(0, chain.indexOf(link.version)).reverse()) {
    if (!mixes(later)) break;
    for (const change of changesOf(later) ?? []) {
      if (change.kind === "convert" && change.back) {
        atoms = alsoTaking(atoms, [...change.table, change.key], change.schema, atomsOf);
      }
    }
  }
  return atoms;
}

/** The atoms, which at the end of a way take the values of `schema` as well as their own. */
function alsoTaking(atoms: Atom[], [key, ...rest]: Way, schema: Schema, atomsOf: AtomsOf): Atom[] {
  if (key === undefined) return [...atoms, ...atomsOf(termOf(schema, true))];
  const widened = (term: Term | undefined): Term | undefined =>
    term && derivedTerm(() => alsoTaking(atomsOf(term), rest, schema, atomsOf));
  return atoms.map((atom) => {
    if (key === null) return { ...atom, rest: widened(atom.rest) };
    const field = atom.fields?.get(key);
    return field ? { ...atom, fields: new Map(atom.fields).set(key, { ...field, term: widened(field.term) }) } : atom;
  });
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
