// A chain's versions, and which of them a document's markers allow.
import { demand } from "../../base/error.js";
import { isSame } from "../../base/values/differences.js";
import { cached } from "../../base/values/maps.js";
import { isObject, isTable } from "../../base/values/table.js";
import { type Schema, shapeOf } from "../schema/shape.js";
import { isRequired } from "../schema/traits.js";
import { admits, declares, isNamedBy, type Marker, markerIn, withoutMarker } from "./marker.js";
import type { Evolved, Sifted, Steps, Version } from "./types.js";
import { isVersion } from "./version.js";

/** A version as a member of one head's chain. */
export interface Link {
  head: Version;
  version: Version;
  newer: Link | undefined;
  /** The markers of later versions that stand in other places than its own. */
  laterMarkers: Marker[];
  /** A key that this version requires and the one before it lacks. An older document is ruled out by this alone. */
  telltale: string | undefined;
  /** Set next to a step across which people may mix keys. */
  sift: Evolved["sift"];
  /** How `migrate` is called. Asking a function for its length is slow, so that is done once. */
  calling: Steps | "unary";
}

export function assertHead(head: Version): void {
  demand(isVersion(head), "The first argument must be the newest version, from defineVersion or evolve.");
}

/** The links from `head` back, newest first. */
export const chainOf: (head: Version) => Link[] = /* @__PURE__ */ cached((head) => {
  assertHead(head);
  const links: Link[] = [];
  let later: Marker[] = [];
  for (let version: Version | undefined = head; version; version = version.from) {
    const { marker, schema, from, migrate, steps }: Version = version;
    const laterMarkers = later.filter(({ path }) => !isSame(path, marker?.path));
    const earlier = from ? requiredKeys(from.schema) : [];
    const telltale = requiredKeys(schema).find((key) => !earlier.includes(key));
    const calling = steps === "values" && migrate?.length === 1 ? "unary" : steps;
    const sift = version["~evolved"]?.sift ?? links.at(-1)?.version["~evolved"]?.sift;
    links.push({ head, sift, version, newer: links.at(-1), laterMarkers, telltale, calling });
    if (marker) later = [...laterMarkers, marker];
  }
  return links;
});

/** Keys without which a schema refuses every table, as far as its first level shows. */
function requiredKeys(schema: Schema): string[] {
  const shape = shapeOf(schema);
  if (shape.kind !== "table") return [];
  return Object.entries(shape.entries)
    .filter(([, entry]) => isRequired(entry))
    .map(([key]) => key);
}

/** The versions from `head` back, newest first. */
export function versionsOf(head: Version): Version[] {
  return chainOf(head).map(({ version }) => version);
}

/** `version` must be in the chain of `head`. */
export function linkOf(head: Version, version: Version): Link {
  return chainOf(head).find((link) => link.version === version) as Link;
}

/** The version with this number, if the chain has it. */
export function versionNumbered(head: Version, number: number): Version | undefined {
  return chainOf(head).find(({ version }) => version.version === number)?.version;
}

/** The markers of the versions after this one that stand in other places than its own. */
export function laterMarkersOf(head: Version, version: Version): Marker[] {
  return linkOf(head, version).laterMarkers;
}

/** Whether one of two versions leads to the other. */
export function areKin(a: Version, b: Version): boolean {
  return versionNumbered(a, b.version) === b || versionNumbered(b, a.version) === a;
}

export function lacksTelltale({ telltale }: Link, document: unknown): boolean {
  return telltale !== undefined && isObject(document) && !(telltale in document);
}

/** The marker that rules this version out, however loose its schema: its own is not there, or a later one is. */
export function barringMarker(link: Link, document: unknown): Marker | undefined {
  const { marker, schema } = link.version;
  if (marker && !(admits(marker, markerIn(document, marker)) && isTable(document))) return marker;
  for (const later of link.laterMarkers) {
    if (markerIn(document, later) === undefined) continue;
    if (!declares(schema, later, document) && !selects(link, later, document)) return later;
  }
  return undefined;
}

/** Whether a later version's numbered marker holds the number of this unmarked one. */
export function selects(link: Link, later: Marker, document: unknown): boolean {
  const { marker, version } = link.version;
  if (marker || !admits({ value: version }, markerIn(document, later))) return false;
  let isNumbered = false;
  for (let newer = link.newer; newer; newer = newer.newer) {
    if (isNamedBy(newer.version.marker, later, version)) return false;
    isNumbered ||= isNamedBy(newer.version.marker, later, newer.version.version);
  }
  // To a version that declares the key, the number is data.
  return isNumbered && !chainOf(link.version).some((older) => declares(older.version.schema, later, document));
}

/** The document as this version is to read it, once its markers allow that. A marker that selects it settles its age. */
export function documentFor(link: Link, document: unknown): Sifted {
  const rest = withoutSelector(link, document);
  return link.sift && rest === document ? link.sift(link.head, link.version, document) : { document: rest };
}

/** The document without a marker that selects this unmarked version. */
export function withoutSelector(link: Link, document: unknown): unknown {
  let rest = document;
  for (const later of link.laterMarkers) {
    if (selects(link, later, document)) rest = withoutMarker(rest, later, link.version.schema);
  }
  return rest;
}
