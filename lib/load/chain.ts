import { demand } from "../error.js";
import { carries, type Marker } from "../marker.js";
import { declaresKey, requiredKeys } from "../schema/traits.js";
import { getOwn, isTable, type Table, without } from "../values/table.js";
import { isVersion, type Version } from "../version.js";

/** A version as a member of one head's chain. */
export interface Link {
  version: Version;
  /** Marker keys of later versions. A document with one is not this version's, however loose its schema. */
  laterKeys: string[];
  laterMarkers: Marker[];
  /** A key that this version requires and the one before it lacks. An older document is ruled out by this alone. */
  telltale: string | undefined;
}

const chains = /* @__PURE__ */ new WeakMap<Version, Link[]>();

export function assertHead(head: Version): void {
  demand(isVersion(head), "The first argument must be the newest version, from defineVersion or evolve.");
}

/** The versions from `head` back, newest first. */
export function chainOf(head: Version): Link[] {
  let links = chains.get(head);
  if (links) return links;
  assertHead(head);
  links = [];
  const keys = new Map<string, Marker>();
  for (let version: Version | undefined = head; version; version = version.from) {
    const { marker, schema, from }: Version = version;
    const laterMarkers = [...keys.values()].filter(({ key }) => key !== marker?.key && !declaresKey(schema, key));
    const laterKeys = laterMarkers.map(({ key }) => key);
    const earlier = from ? requiredKeys(from.schema) : [];
    links.push({
      version,
      laterKeys,
      laterMarkers,
      telltale: requiredKeys(schema).find((key) => !earlier.includes(key)),
    });
    if (marker) keys.set(marker.key, marker);
  }
  chains.set(head, links);
  return links;
}

export function versionNumbered(head: Version, number: number): Version | undefined {
  return chainOf(head).find(({ version }) => version.version === number)?.version;
}

/** The marker key that rules this version out for a document, if one does. */
export function barringKey({ version: { marker }, laterKeys }: Link, document: unknown): string | undefined {
  if (marker && !(carries(document, marker) && isTable(document))) return marker.key;
  for (const key of laterKeys) if (getOwn(document, key) !== undefined) return key;
  return undefined;
}

export function withoutMarker({ marker }: Version, document: unknown): unknown {
  return marker && getOwn(document, marker.key) !== undefined ? without(document as Table, marker.key) : document;
}
