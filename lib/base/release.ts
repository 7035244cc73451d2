// Release numbers such as 2, 4.5 or "2.10.0-beta.1", which a marker with a range compares part by part.

export type Release = readonly number[];

/** From the first bound up to, and not including, the second. */
export type Range = readonly [from: Release, below: Release];

/** The parts of a release number, without its suffix. Nothing for any other value. */
export function releaseOf(value: unknown): Release | undefined {
  if (typeof value === "object") return undefined;
  // In a number, letters would be an exponent.
  const pattern = typeof value === "string" ? /^([\d.]*\d)(?:$|[-+]|\.?[a-z])/i : /^([\d.]+)$/;
  const parts = pattern.exec(String(value))?.[1]?.split(".");
  return parts?.every(Boolean) ? parts.map(Number) : undefined;
}

/** Negative if `a` is the earlier. A missing part counts as zero. */
export function compareReleases(a: Release, b: Release): number {
  for (let index = 0; index < a.length || index < b.length; index++) {
    const difference = (a[index] ?? 0) - (b[index] ?? 0);
    if (difference) return difference;
  }
  return 0;
}

export function isInRange([from, below]: Range, value: unknown): boolean {
  const release = releaseOf(value);
  return !!release && compareReleases(from, release) <= 0 && compareReleases(release, below) < 0;
}

/** Whether two names of releases have the same prefix, and the first the higher number: "v2.10" after "v2.7". */
export function isLater(one: unknown, other: unknown): boolean {
  const split = (name: unknown): [prefix: string, release: Release | undefined] => {
    const text = typeof name === "object" ? "" : String(name);
    const prefix = text.replace(/\d.*/s, "");
    return [prefix, releaseOf(text.slice(prefix.length))];
  };
  const [[prefix, release], [otherPrefix, otherRelease]] = [split(one), split(other)];
  return !!release && !!otherRelease && prefix === otherPrefix && compareReleases(release, otherRelease) > 0;
}
