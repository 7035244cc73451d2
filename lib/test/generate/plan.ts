// A plan is a schema as the generator sees it: a tree with one node for each place in a document.
import type { Path } from "../../base/error.js";
import type { Action, Schema } from "../../core/internal.js";

export type Plan = Leaf | TablePlan | ListPlan | Choice;

/** In the path of a node, this stands for every key of a record. Every item of a list is 0. */
export const ANY_KEY = "*";

export interface Node {
  id: number;
  path: Path;
  /** Its key may be absent. */
  isOptional: boolean;
  /** It repeats what is tested elsewhere: it lies in a recursion, or in a nested chain. */
  isRepeat: boolean;
  /** The pipe that transforms what is stored here, if there is one. */
  transform?: Schema | undefined;
}

export interface Leaf extends Node {
  kind: "leaf";
  /** The values to try, the most ordinary first. Empty if none was found. */
  values: unknown[];
  /** Those of them that stand for all: an ordinary one, each option, and both ends of each bound. */
  edges: unknown[];
  /** Those of them that a step's code names. */
  named?: unknown[];
  /** No other value fits. */
  isClosed: boolean;
  /** Why `values` may fall short: the format cannot hold them, or the schema does not show what it takes. */
  doubt?: "format" | "unseen" | undefined;
  checks: Action[];
  accepts(value: unknown): boolean;
  /** The schema accepts it, and the format can hold it. */
  allows(value: unknown): boolean;
}

interface Sized extends Node {
  /** How many parts to try besides the named ones: an ordinary number first, then the ends of the range. */
  sizes: number[];
  /** Other sizes that may matter to a step. */
  probes?: number[];
}

export interface TablePlan extends Sized {
  kind: "table";
  fields: Map<string, Plan>;
  /** The keys that it does not name. */
  rest?: { keys: Leaf; values: Plan } | undefined;
  /** Keys of that kind which a step may look for. */
  sought?: string[];
}

export interface ListPlan extends Sized {
  kind: "list";
  /** The items of a tuple. */
  items: Plan[];
  rest?: Plan | undefined;
}

/** One of several. With no options, it is the place where a recursion was cut off, or one that nothing fits. */
export interface Choice extends Node {
  kind: "choice";
  options: Plan[];
}

export function partsOf(plan: Plan): Plan[] {
  switch (plan.kind) {
    case "leaf":
      return [];
    case "table":
      return [...plan.fields.values(), ...(plan.rest ? [plan.rest.values] : [])];
    case "list":
      return [...plan.items, ...(plan.rest ? [plan.rest] : [])];
    case "choice":
      return plan.options;
  }
}

/** A plan and all that lies in it, outermost first. */
export function nodesOf(plan: Plan): Plan[] {
  return [plan, ...partsOf(plan).flatMap(nodesOf)];
}

/** The options of a choice and of the choices in it. Any other plan is its own only option. */
export function optionsOf(plan: Plan): Plan[] {
  return plan.kind === "choice" ? plan.options.flatMap(optionsOf) : [plan];
}

/** The path of the node that a path in a document leads to, as far as the plan knows the way. */
export function generalPath(plan: Plan, path: Readonly<Path>): Path {
  let holders = [plan];
  return path.map((key) => {
    const options = holders.flatMap(optionsOf);
    const named = options.flatMap((option) => namedPart(option, key) ?? []);
    const others = options.flatMap((option) => restOf(option) ?? []);
    holders = named.length ? named : others;
    if (named.length) return key;
    if (typeof key === "number") return 0;
    return others.length ? ANY_KEY : key;
  });
}

export function namedPart(plan: Plan, key: string | number): Plan | undefined {
  if (plan.kind === "table") return plan.fields.get(String(key));
  return plan.kind === "list" ? plan.items[key as number] : undefined;
}

export function restOf(plan: Plan): Plan | undefined {
  if (plan.kind === "table") return plan.rest?.values;
  return plan.kind === "list" ? plan.rest : undefined;
}
