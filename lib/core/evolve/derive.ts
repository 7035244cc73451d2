// Lays the declared changes over the old schema. That gives the new schema, the plan, and the changes as plain data.

import { array, object, optional, record, variant } from "valibot";
import { demand } from "../../base/error.js";
import { dotted, quote } from "../../base/text.js";
import { getOwn, setOwn } from "../../base/values/table.js";
import { type Addition, type Change, isRename, type Move } from "../chain/change.js";
import type { Version } from "../chain/types.js";
import { defaultContext } from "../load/reading.js";
import { type Node, type Schema, shapeOf } from "../schema/shape.js";
import { hasDefault, isRequired } from "../schema/traits.js";
import { supply } from "../schema/wrapper.js";
import { type Edits, editsOf, keysNamedBy, type Need, restricted } from "./edits.js";
import { forward } from "./forward.js";
import { runOf } from "./functions.js";
import { callsFunctions, type Fate, type Plan, type Route, type TablePlan, type Way } from "./plan.js";
import { type Entries, withEntries, withField, withFirst } from "./rebuild.js";

/** Where the walk stands. */
interface Site {
  previous: Version;
  version: number;
  way: Way;
  newWay: Way;
  /** The moves of outer tables that start at or below this one. */
  passing: Passing[];
  /** Collects every change. */
  changes: Change[];
}

interface Passing {
  route: Route;
  /** What is left of its path. */
  from: readonly string[];
  destination: Way;
}

interface Derived<P = Plan> {
  schema: Schema;
  plan: P;
}

export function derive(previous: Version, version: number, given: unknown): Derived<TablePlan> & { changes: Change[] } {
  const site: Site = { previous, version, way: [], newWay: [], passing: [], changes: [] };
  const derived = deriveTable(previous.schema, editsOf(given, needAt(site)), site);
  // The options of a variant each note the changes that they share.
  const byPlace = new Map(
    site.changes.map((one) => [JSON.stringify([one.kind, one.table, one.kind === "move" ? one.from : one.key]), one]),
  );
  return { ...derived, changes: [...byPlace.values()].map((change) => Object.freeze(change)) };
}

function needAt({ version, way }: Site): Need {
  const keys = way.filter((key) => key !== null);
  return (condition, advice) =>
    demand(condition, `Version ${version}${keys.length ? `, in ${dotted(keys)}` : ""}: ${advice}.`);
}

/** Reaches through a schema to the tables inside it. */
function deriveWithin(schema: Schema, edits: Edits, site: Site): Derived {
  const need = needAt(site);
  const shape = shapeOf(schema);
  const node = schema as Node;
  if (shape.kind === "table" && !shape.key) return deriveTable(schema, edits, site);
  if (shape.kind === "wrapper" && !shape.refuses.length) return deriveWrapper(node, edits, site);
  if (shape.kind === "pipe") {
    const { schema: first, plan } = deriveWithin(shape.parts[0], edits, site);
    return { schema: withFirst(schema, first, need), plan };
  }
  const type = shape.kind === "fallback" ? "fallback" : schema.type;
  need(["array", "record", "variant"].includes(type), `evolve cannot reach into a "${type}" schema. Use defineVersion`);
  need(!site.passing.length, `a move cannot cross this ${type}. Declare it under in`);
  if (type === "variant") return deriveVariant(node, edits, site);
  const each = { ...site, way: [...site.way, null], newWay: [...site.newWay, null] };
  const { schema: item, plan: inner } = deriveWithin(node.item ?? node.value, edits, each);
  const message = node.message as undefined;
  return {
    schema: node.item ? array(item, message) : record(node.key as never, item, message),
    plan: { kind: "each", inner },
  };
}

/** Optional, nullable and their kin. A default is a stored form, so it goes through the changes too. */
function deriveWrapper(node: Node, edits: Edits, site: Site): Derived {
  const { schema: inner, plan } = deriveWithin(node.wrapped, edits, site);
  const hasTable = hasDefault(node) && node.default !== null;
  const evolvedDefault = (route?: Route): unknown => {
    const make = (): unknown => {
      const run = runOf(site.previous, site.previous, defaultContext());
      const form = forward(plan, supply(node.default), run);
      return route ? run.inTransit.get(route) : form;
    };
    return typeof node.default === "function" || callsFunctions(plan) ? make : make();
  };
  // A required key that moves out of here may be absent, or take its part of the default.
  for (const { route, from } of site.passing.filter(({ route }) => isRequired(route.field))) {
    if (!hasTable) route.field = optional(route.field);
    else if (from.length === 1) {
      route.field = optional(route.field, evolvedDefault(route));
      route.inheritsDefault = true;
    }
  }
  return { schema: node.reference(inner, hasTable ? evolvedDefault() : node.default), plan };
}

function deriveVariant(node: Node, edits: Edits, site: Site): Derived {
  const need = needAt(site);
  demandKeys(keysIn(node), keysNamedBy(edits), site);
  const isOnlyRenamed = !keysNamedBy({ ...edits, rename: {} }).includes(node.key);
  need(isOnlyRenamed, `${quote(node.key)} tells the options apart, so it can only be renamed`);
  const options = node.options.map((before) => {
    const { schema: after, plan } = deriveWithin(before, restricted(edits, keysIn(before as Node)), site);
    return { before, after, plan };
  });
  const tag = { before: node.key, after: (getOwn(edits.rename, node.key) as string | undefined) ?? node.key };
  const schema = variant(tag.after, options.map(({ after }) => after) as never, node.message as undefined);
  return { schema, plan: { kind: "variant", tag, options } };
}

function keysIn(node: Node): string[] {
  return node.type === "variant" ? (node.options as Node[]).flatMap(keysIn) : Object.keys(node.entries);
}

function demandKeys(keys: string[], named: string[], site: Site): void {
  for (const key of named)
    needAt(site)(keys.includes(key), `version ${site.previous.version} has no key ${quote(key)}`);
}

function deriveTable(before: Schema, edits: Edits, outer: Site): Derived<TablePlan> {
  const need = needAt(outer);
  const { way, newWay, changes } = outer;
  const renames = Object.entries(edits.rename).map(([from, to]) => ({ from: [from], to: [to] }));
  const moves = [...renames, ...edits.move].map(({ from, to }): Move => ({ kind: "move", table: way, from, to }));
  changes.push(...moves, ...edits.remove.map((key): Change => ({ kind: "remove", table: way, key })));
  const own = moves.map((change): Passing => {
    const route = { change, inheritsDefault: false, holders: [] as Schema[] } as Route;
    return { route, from: change.from, destination: [...newWay, ...change.to] };
  });
  const site = { ...outer, passing: [...outer.passing, ...own] };
  const named = new Set([...keysNamedBy(edits), ...outer.passing.map(({ from }) => from[0] as string)]);
  demandKeys(keysIn(before as Node), [...named], site);

  let entries: Entries = {};
  const newNames = new Set<string>();
  const put = (key: string, schema: Schema): void => {
    need(!Object.hasOwn(entries, key), `the key ${quote(key)} exists already`);
    setOwn(entries, key, schema);
  };
  const fates = new Map<string, Fate>();
  for (const [key, field] of Object.entries((before as Node).entries)) {
    const fate = named.has(key) ? fateOf(key, field, edits, site) : undefined;
    if (fate) fates.set(key, fate);
    if (!fate) put(key, field);
    else if (fate.name !== undefined) put(fate.name, fate.after);
    if (fate?.name !== undefined && fate.name !== key) newNames.add(fate.name);
  }

  const additions = Object.entries(edits.add).map(
    ([key, { schema, value, stable }]): Addition => ({
      kind: "add",
      table: way,
      key,
      schema,
      value,
      stable: stable === true,
    }),
  );
  changes.push(...additions);
  for (const { key, schema } of additions) {
    put(key, schema);
    newNames.add(key);
  }

  // A key may move into a table that has just moved here.
  const routes = own.map(({ route }) => route).filter(({ change }) => !isRename(change));
  routes.sort((a, b) => Number(a.change.to.length > 1) - Number(b.change.to.length > 1));
  for (const { change, field, holders } of routes)
    entries = withField(before, entries, [...change.to], field, holders, need);

  const added = object(Object.fromEntries(additions.map(({ key, schema }) => [key, schema])));
  return {
    schema: withEntries(before, entries),
    plan: { kind: "table", before, way, newWay, fates, routes, additions, added, newNames },
  };
}

function fateOf(key: string, before: Schema, edits: Edits, site: Site): Fate {
  const need = needAt(site);
  const here = site.passing.filter(({ from }) => from[0] === key);
  const [leaving, second] = here.filter(({ from }) => from.length === 1);
  const below = here.filter(({ from }) => from.length > 1).map((one) => ({ ...one, from: one.from.slice(1) }));
  const isRemoved = edits.remove.includes(key);
  const converted = getOwn(edits.convert, key) as Edits["convert"][string] | undefined;
  const inside = getOwn(edits.in, key);
  need(!second, `${quote(key)} is renamed or moved twice`);
  need(!isRemoved || !(leaving || converted || inside), `${quote(key)} is changed, so it cannot be removed as well`);
  need(
    !converted || !(inside || below.length),
    `${quote(key)} is converted whole, so nothing else can change inside it`,
  );

  const route = leaving && !isRename(leaving.route.change) ? leaving.route : undefined;
  const name = route || isRemoved ? undefined : (leaving?.route.change.to[0] ?? key);
  const fate: Fate = {
    name,
    route,
    conversion: undefined,
    inner: undefined,
    isSource: below.length > 0,
    before,
    after: before,
  };
  if (converted) {
    const { schema, value, back, stable } = converted;
    need(
      !("fallback" in before),
      `${quote(key)} has a fallback, so anything may be stored there. Remove it and add it anew`,
    );
    need(
      isRequired(before) || !isRequired(schema),
      `${quote(key)} may be absent, and would stay so. Give convert an optional schema, with the default if there was one`,
    );
    fate.conversion = { kind: "convert", table: site.way, key, schema, value, back, stable: stable === true };
    fate.after = schema;
    site.changes.push(fate.conversion);
  } else if (inside !== undefined || below.length) {
    const deeper = {
      ...site,
      way: [...site.way, key],
      newWay: leaving?.destination ?? [...site.newWay, key],
      passing: below,
    };
    const { schema, plan } = deriveWithin(before, editsOf(inside ?? {}, needAt(deeper)), deeper);
    fate.after = schema;
    fate.inner = plan;
  }
  if (route) Object.assign(route, { fate, field: fate.after });
  return fate;
}
