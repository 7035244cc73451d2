/** The candidate that `key` most likely misspells: by letter case, separators, or a slip or two. */
export function nearMiss(key: string, candidates: readonly string[], mostSlips = 2): string | undefined {
  const typed = normalize(key);
  for (let slips = 0; slips <= Math.min(mostSlips, typed.length / 3); slips++) {
    const meant = candidates.find((candidate) => isWithin(slips, typed, normalize(candidate)));
    if (meant !== undefined) return meant;
  }
  return undefined;
}

function normalize(key: string): string {
  return key
    .slice(0, 100)
    .toLowerCase()
    .replace(/[\s_-]/g, "");
}

/** Whether so many inserted, dropped, changed or swapped characters turn `a` into `b`. */
function isWithin(slips: number, a: string, b: string): boolean {
  if (a === b) return true;
  if (!slips || Math.abs(a.length - b.length) > slips) return false;
  let at = 0;
  while (a[at] === b[at]) at++;
  const skip = (inA: number, inB: number): boolean => isWithin(slips - 1, a.slice(at + inA), b.slice(at + inB));
  return skip(1, 1) || skip(1, 0) || skip(0, 1) || (a[at] === b[at + 1] && a[at + 1] === b[at] && skip(2, 2));
}
