// An upgrade is the author's code for a change that spans collections. It runs once for a file, while that is opened.
import { demand, failure, MigrateError } from "../base/error.js";
import type { Bounds } from "../base/limits.js";
import { checkOptionNames } from "../base/options.js";
import { quote } from "../base/text.js";
import { isObject } from "../base/values/table.js";
import type { Catalog } from "./catalog.js";
import { type OpenCollection, openCollection } from "./collection.js";
import { isBlocking } from "./connection.js";
import { sqlName } from "./names.js";
import { type Declared, declareAll, openWriting } from "./prepare.js";
import { drop, rename, structureOf } from "./structure.js";
import type { MigrateOptions, Upgrade } from "./types.js";

export interface DeclaredUpgrade {
  name: string;
  collections: Declared[];
  run: Upgrade["run"];
}

export function declareUpgrades(upgrades: readonly Upgrade[], bounds: Bounds): DeclaredUpgrade[] {
  demand(Array.isArray(upgrades), "upgrades must be an array of { name, collections, run }.");
  const names = new Set<string>();
  return upgrades.map((upgrade: Upgrade) => {
    checkOptionNames(upgrade, ["name", "collections", "run"]);
    const { name, collections = {}, run } = upgrade;
    demand(typeof name === "string" && name, "An upgrade needs a name, by which the file remembers it.");
    demand(!names.has(name), `Two upgrades have the name ${quote(name)}.`);
    names.add(name);
    const subject = `The upgrade ${quote(name)}`;
    demand(isObject(collections), `${subject}: collections must be an object, with a collection(...) under each name.`);
    demand(isBlocking(run), `${subject}: run must be a synchronous function.`);
    return { name, collections: declareAll(collections, bounds), run: run.bind(upgrade) };
  });
}

export function pendingUpgrades(catalog: Catalog, upgrades: DeclaredUpgrade[]): DeclaredUpgrade[] {
  const past = catalog.upgrades().map(({ name }) => name);
  return upgrades.filter(({ name }) => !past.includes(name));
}

/** For a new file, which has nothing to upgrade. */
export function skipUpgrade(catalog: Catalog, { name, collections }: DeclaredUpgrade): void {
  catalog.addUpgrade({ name, touched: collections.map((declared) => declared.name), skipped: true });
}

/** Call it in the transaction of the opening. */
export function runUpgrade(catalog: Catalog, upgrade: DeclaredUpgrade, options: MigrateOptions): void {
  const run = new Run(catalog, upgrade, options);
  const { collections, touched } = run;
  try {
    catalog.connection.transaction(() =>
      upgrade.run({ collections, rename: (from, to) => run.rename(from, to), drop: (name) => run.drop(name) }),
    );
  } finally {
    run.isOver = true;
  }
  for (const name of touched) catalog.restamp(name);
  catalog.addUpgrade({ name: upgrade.name, touched: [...touched], skipped: false });
}

class Run {
  readonly collections: Record<string, OpenCollection>;
  readonly touched = new Set<string>();
  isOver = false;
  /** The collections that the file has only because this upgrade declares them. */
  readonly #created = new Map<string, Declared>();

  constructor(
    readonly catalog: Catalog,
    readonly upgrade: DeclaredUpgrade,
    readonly options: MigrateOptions,
  ) {
    for (const declared of upgrade.collections) {
      this.touched.add(declared.name);
      if (!catalog.lookUp(declared.name)) this.#created.set(declared.name, declared);
    }
    this.collections = Object.fromEntries(upgrade.collections.map((one) => [one.name, this.#open(one)]));
  }

  rename(from: string, to: string): boolean {
    const { catalog } = this;
    this.#touch(from, to);
    const stored = catalog.lookUp(from);
    if (!stored || from === to) return stored !== undefined;
    // An upgrade may declare the new name, to work on the records once they are there.
    const awaiting = this.#created.get(to);
    if (awaiting && !this.collections[to]?.count({ limit: 1 })) this.drop(to);
    if (catalog.lookUp(to)) {
      const message = `The upgrade ${quote(this.upgrade.name)} cannot rename ${quote(from)} to ${quote(to)}, which exists.`;
      throw catalog.connection.refusal("conflict", message);
    }
    rename(catalog.connection, structureOf(sqlName(from), stored.layout), structureOf(sqlName(to), stored.layout));
    catalog.rename(from, to);
    this.#created.delete(from);
    if (awaiting) Object.assign(this.collections[to] as OpenCollection, this.#open(awaiting));
    return true;
  }

  drop(name: string): boolean {
    const { catalog } = this;
    this.#touch(name);
    const stored = catalog.lookUp(name);
    if (!stored) return false;
    drop(catalog.connection, structureOf(sqlName(name), stored.layout));
    catalog.forget(name);
    this.#created.delete(name);
    return true;
  }

  #touch(...names: string[]): void {
    demand(!this.isOver, "rename and drop work only while their upgrade runs.");
    for (const name of names) {
      demand(typeof name === "string", `rename and drop take the names of collections, not ${quote(name)}.`);
      this.catalog.demandMovable(name);
      this.touched.add(name);
    }
  }

  #open(declared: Declared): OpenCollection {
    try {
      return openCollection(openWriting(this.catalog, declared, this.options));
    } catch (caught) {
      const { error } = failure(caught);
      const message = `The upgrade ${quote(this.upgrade.name)}: ${error.message}`;
      throw new MigrateError(message, { ...error, cause: error.cause });
    }
  }
}
