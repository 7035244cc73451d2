// A marker that names its version already, such as any in its range, is no part of what an edit changes.

import type { Path } from "../base/error.js";
import { type Patch, patched, valueAt } from "../base/values/paths.js";
import { admits, type Reading } from "../core/internal.js";
import type { Format, Version } from "../index.js";
import { nestedChains } from "./match/chain.js";

/** Puts the markers of `old` into a reading's document, wherever they name the version that it has in that place. */
export function withOldMarkers(document: unknown, reading: Reading, old: unknown): unknown {
  const chains: [Path, Version][] = [[[], reading.version], ...nestedChains(reading)];
  const patches: Patch[] = [];
  for (const [place, { marker }] of chains) {
    if (!marker) continue;
    const path = [...place, ...marker.path];
    const value = valueAt(old, path);
    if (value !== marker.value && admits(marker, value)) patches.push({ path, value });
  }
  return patched(document, patches);
}

/** A format that writes a whole document afresh, but with the markers of `old` in the reading's table at `path`. */
export function keepingMarkers(format: Format, reading: Reading, old: unknown, path: string[]): Format {
  const stringify = (whole: unknown): string | Uint8Array =>
    format.stringify(patched(whole, [{ path, value: withOldMarkers(valueAt(whole, path), reading, old) }]));
  // The user's format may be an instance of a class, so its methods are called on it.
  const { name, binary } = format;
  return { name, binary, parse: (input: never) => format.parse(input), stringify } as Format;
}
