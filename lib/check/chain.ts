// Start here. In goes a chain; out comes a verdict on every two of its versions: can the older pass as the newer?
//
//   { port: number } and { port: string }                 distinct: no value of `port` fits both
//   an optional key that `evolve` renames                 harmless: a document that fits both has neither name
//   { timeout: number } twice, the step multiplies it     ambiguous: `timeout = 1` loads as 1000 and as 1
//
// A passing verdict is proved from the schemas. A failing one is shown with a document that really loads.
//
//   pair.ts                   the verdict on one pair; read it next
//   terms.ts, atoms.ts        what a schema accepts, as plain data; documents.ts and ranges.ts add the markers
//   common.ts                 what two schemas have in common, with scalars.ts for single values and samples.ts
//   harmless.ts               whether the steps between two versions change a shared document; places.ts helps
//   report.ts                 the text for a person
//   describe.ts               `describeChain`, which stands apart from all this
import { isBytes } from "../base/bytes.js";
import { entryOf } from "../base/values/maps.js";
import type { Format, Version } from "../index.js";
import { Solver } from "./common.js";
import { linksOf } from "./documents.js";
import { type Document, isSafe, judge } from "./pair.js";
import { formatReport, type Pair, type Report } from "./report.js";

export interface CheckOptions {
  /** Stored documents to try besides the generated ones. */
  examples?: readonly Document[] | undefined;
  /** Pairs of versions that pass whatever their verdict, such as `[[1, 2]]`. */
  allow?: readonly (readonly number[])[] | undefined;
}

/** Judges every two versions of a chain: can a document of the older pass as the newer? */
export function checkChain(head: Version, { examples = [], allow = [] }: CheckOptions = {}): Report {
  const areDocuments = Array.isArray(examples) && examples.every((text) => typeof text === "string" || isBytes(text));
  if (!areDocuments) throw new TypeError("examples must be an array of stored documents, as text or bytes.");
  const arePairs = Array.isArray(allow) && allow.every((pair) => pair?.length === 2);
  if (!arePairs) throw new TypeError("allow must list pairs of versions, such as [[1, 2]].");
  const links = linksOf(head).toReversed();
  const solvers = new Map<Format, Solver>();
  const pairs = links.flatMap((olderLink, index) => {
    const { format, version: older } = olderLink.version;
    const solver = entryOf(solvers, format, () => new Solver(format));
    return links.slice(index + 1).map((newerLink): Pair => {
      const newer = newerLink.version.version;
      const finding = judge(head, olderLink, newerLink, solver, examples);
      const allowed = !isSafe(finding.verdict) && allow.some((pair) => pair.includes(older) && pair.includes(newer));
      return { older, newer, ...finding, ...(allowed && { allowed }) };
    });
  });
  return { ok: pairs.every(({ verdict, allowed }) => isSafe(verdict) || allowed), pairs };
}

/** Throws the report unless every pair is distinct, harmless or allowed. It works in any test runner. */
export function assertUnambiguous(head: Version, options?: CheckOptions): void {
  const report = checkChain(head, options);
  if (!report.ok) throw new Error(formatReport(report));
}
