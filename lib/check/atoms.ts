// What a schema accepts, as alternatives of one kind of value each.
// Atoms may admit more than the schema does, never less: that is what makes "nothing in common" a proof.

import { TomlDate } from "smol-toml";
import * as v from "valibot";
import { entryOf } from "../base/values/maps.js";
import {
  type Action,
  ANYTHING,
  fixedTarget,
  hasDefault,
  headOf,
  type Schema,
  type Shape,
  shapeOf,
  whenAbsent,
} from "../core/internal.js";
import { documentsOf, linksOf } from "./documents.js";
import { type Atom, type Field, fieldOf, KINDS, type Kind, LATER_IN_PIPE, type Term, termOf, UNSEEN } from "./terms.js";

export function atomsOf(term: Term): Atom[] {
  term.atoms ??= term.derive?.() ?? expand(term);
  return term.atoms;
}

/** Atoms that admit every value of these kinds. */
function everything(kinds: readonly Kind[] = KINDS, doubts: string[] = []): Atom[] {
  return kinds.map((kind) => ({ kind, rest: termOf(ANYTHING, true), checks: [], doubts, total: !doubts.length }));
}

function kindOf(value: unknown): Kind {
  if (value === null) return "null";
  if (Number.isNaN(value)) return "other";
  return KINDS.find((known) => known === typeof value) ?? "other";
}

/** Atoms that admit just these values. */
function among(values: unknown[]): Atom[] {
  const kinds = [...new Set(values.map(kindOf))];
  return kinds.map((kind) => ({
    kind,
    values: values.filter((value) => kindOf(value) === kind),
    checks: [],
    doubts: [],
  }));
}

/** The same atom, whose output may differ from its input. */
function changed(atom: Atom): Atom {
  return { ...atom, changed: true, total: false };
}

/** The same atom, with one more thing left out of account. */
function doubted(atom: Atom, doubt: string): Atom {
  return { ...atom, doubts: [...atom.doubts, doubt], total: false };
}

function expand({ schema, strict }: Term): Atom[] {
  const term = (part: Schema): Term => termOf(part, strict);
  const atoms = (part: Schema): Atom[] => atomsOf(term(part));
  const shape = shapeOf(schema);
  switch (shape.kind) {
    case "leaf":
      return shape.values ? among(shape.values) : leafAtoms(schema.type);
    case "table":
      return tableAtoms(shape, strict);
    case "list": {
      const dropsRest = !shape.rest && !shape.sealed && !strict;
      const rest = dropsRest ? ANYTHING : shape.rest;
      return [
        {
          kind: "list",
          items: Object.values(shape.entries).map(term),
          rest: rest && term(rest),
          dropsRest,
          checks: [],
          doubts: [],
        },
      ];
    }
    case "collection":
      return everything(["other"], [`v.${schema.type}`]);
    case "wrapper": {
      const filled = (atom: Atom): Atom => changed({ ...atom, default: (schema as { default?: unknown }).default });
      const passed = hasDefault(schema) ? among(shape.passes).map(filled) : among(shape.passes);
      const taken = [...shape.passes, ...shape.refuses].map(kindOf);
      return [...atoms(shape.parts[0]).filter(({ kind }) => !taken.includes(kind)), ...passed];
    }
    case "variant":
    case "union":
      return shape.parts.flatMap(atoms);
    case "intersect":
      return shape.parts.length ? shape.parts.map(atoms).reduce(intersectAll) : [];
    case "lazy": {
      const target = fixedTarget(shape.resolve);
      return target ? atoms(target) : everything(KINDS, [UNSEEN]).map(changed);
    }
    case "pipe": {
      const [first, ...steps] = shape.parts;
      let sofar = atoms(first);
      for (const step of steps) {
        sofar =
          step.kind === "schema" ? thenSchema(sofar, step, atoms(step)) : sofar.map((atom) => thenAction(atom, step));
      }
      return sofar;
    }
    case "fallback":
      return [...atoms(shape.parts[0]), ...everything(KINDS, ["v.fallback"])].map(changed);
    case "chain":
      return linksOf(headOf(shape)).flatMap((link) =>
        documentsOf(link, atomsOf, false).map((atom) => changed(doubted(atom, "a nested chain"))),
      );
  }
}

function leafAtoms(type: string): Atom[] {
  const only = (kind: Kind): Atom[] => [{ kind, checks: [], doubts: [] }];
  switch (type) {
    case "any":
    case "unknown":
      return everything();
    case "never":
      return [];
    case "string":
    case "number":
    case "boolean":
    case "date":
    case "bigint":
    case "null":
    case "undefined":
      return only(type);
    case "void":
      return only("undefined");
    case "nan":
      return only("other");
    default:
      return everything(KINDS, [`v.${type}`]).map(changed);
  }
}

function tableAtoms({ entries, rest, key, sealed }: Shape & { kind: "table" | "list" }, strict: boolean): Atom[] {
  const fields = new Map<string, Field>();
  for (const [name, schema] of Object.entries(entries)) {
    // As written, valibot takes an inherited name for a key that is there.
    const required = whenAbsent(schema) === "refuse" && (strict || !(name in Object.prototype));
    fields.set(name, { term: termOf(schema, strict), required });
  }
  const others = rest ?? (strict || sealed ? undefined : ANYTHING);
  const table: Atom = {
    kind: "table",
    fields,
    key: key && termOf(key, strict),
    rest: others && termOf(others, strict),
    isLax: !strict,
    checks: [],
    doubts: [],
  };
  if (strict) return [table];
  // As written, valibot takes any object for a table, if it has the required keys as properties.
  const required = [...fields].filter(([, field]) => field.required).map(([name]) => name);
  const impostors: [Kind, object][] = [
    ["list", []],
    ["date", new TomlDate("2020-01-02")],
    ["other", new Map()],
    ["other", new Set()],
    ["other", new Uint8Array()],
  ];
  const isIndex = (name: string): boolean => /^\d+$/.test(name);
  const kinds = impostors
    .filter(([, sample]) => required.every((name) => name in sample || isIndex(name)))
    .map(([kind]) => kind);
  return [table, ...everything(kinds, ["an object schema under strict: false"]).map(changed)];
}

/** An atom after one more action of its pipe. */
function thenAction(atom: Atom, action: Action): Atom {
  if (["brand", "flavor", "readonly"].includes(action.type)) return atom;
  const name = nameOf(action);
  if (action.kind !== "validation") return changed(doubted(atom, name));
  return atom.changed
    ? doubted(atom, `${name} after a transform`)
    : { ...atom, checks: [...atom.checks, action], total: false };
}

/** As the author writes it: `v.minLength` for the type "min_length". */
export function nameOf({ type }: { type: string }): string {
  return `v.${type.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase())}`;
}

/** A later schema in a pipe reads the output so far, which is the input only if nothing has touched it. */
function thenSchema(sofar: Atom[], schema: Schema, next: Atom[]): Atom[] {
  return sofar.flatMap((atom) => {
    if (atom.total) return next.filter(({ kind }) => kind === atom.kind);
    const isOpaque = atom.changed || ["table", "list", "other"].includes(atom.kind);
    return isOpaque ? changed(doubted(atom, `${nameOf(schema)} ${LATER_IN_PIPE}`)) : intersectAll([atom], next);
  });
}

const MOST_COMBINATIONS = 400;

function intersectAll(left: Atom[], right: Atom[]): Atom[] {
  if (left.length * right.length > MOST_COMBINATIONS)
    return everything(KINDS, ["v.intersect of many unions"]).map(changed);
  return left.flatMap((a) => right.filter((b) => a.kind === b.kind).map((b) => intersection(a, b)));
}

/** As `v.intersect` reads: each side may drop a key that the other keeps. */
function intersection(a: Atom, b: Atom): Atom {
  const atom: Atom = {
    kind: a.kind,
    checks: [...a.checks, ...b.checks],
    doubts: [...a.doubts, ...b.doubts],
    changed: a.changed || b.changed,
    isLax: a.isLax || b.isLax,
  };
  atom.values = a.values && b.values ? a.values.filter((value) => b.values?.includes(value)) : (a.values ?? b.values);
  atom.rest = both(a.rest, b.rest);
  if (isTuple(a) || isTuple(b)) return changed(everything(["list"], ["v.intersect of tuples"])[0] as Atom);

  if (a.kind !== "table") return atom;
  atom.fields = new Map();
  for (const key of [...(a.fields?.keys() ?? []), ...(b.fields?.keys() ?? [])]) {
    const [left, right] = [fieldOf(a, key), fieldOf(b, key)];
    atom.fields.set(key, { term: both(left.term, right.term), required: left.required || right.required });
  }
  return doubted(atom, "v.intersect");
}

function isTuple({ kind, items = [], rest, dropsRest = false }: Atom): boolean {
  return kind === "list" && (items.length > 0 || !rest || dropsRest);
}

const intersects = new WeakMap<Term, WeakMap<Term, Term>>();

/** One term for each pair, so that a recursive schema comes back to a term it has seen. */
function both(a: Term | undefined, b: Term | undefined): Term | undefined {
  if (!a || !b || a === b) return a ?? b;
  const known = entryOf(intersects, a, () => new WeakMap());
  return entryOf(known, b, () => termOf(v.intersect([a.schema, b.schema]), a.strict && b.strict));
}
