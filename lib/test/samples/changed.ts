// `changed`: a sample no longer loads as it did.
import type { Path } from "../../base/error.js";
import { dotted, firstOf, printable } from "../../base/text.js";
import { isSame } from "../../base/values/differences.js";
import { entryOf } from "../../base/values/maps.js";
import { type Finding, messageOf } from "../finding.js";
import { generalPath } from "../generate/plan.js";
import type { Portable } from "../portable.js";
import { ofChainAt } from "../report.js";
import type { Stage } from "../stage.js";
import type { Step } from "../step.js";
import { documentIn, type Entry } from "./file.js";
import { type Mismatch, mismatches } from "./pattern.js";
import { REFUSED, type Result, resultOf } from "./result.js";
import { beyondLimit } from "./unlimited.js";

/** What an entry is about. */
export type Name = Omit<Entry, "samples">;

export function describe({ nested, version, to }: Name): string {
  return (to === undefined ? `version ${version}` : `step ${version} to ${to}`) + ofChainAt(nested?.path);
}

export function changed({ nested, version, to }: Name, what: string, fix: string): Finding {
  const message = messageOf(what, fix);
  return { kind: "changed", version: to ?? version, message, ...(nested && { nested: nested.path }) };
}

const FIX =
  "undo the edit, and make it in a new version. If it was never released, delete its entries from the samples file.";

/** One finding for each field that changed, with the shortest document that shows it. */
export async function changesIn(entry: Entry, stage: Stage, step: Step | undefined): Promise<Finding[]> {
  const found = new Map<string, Finding>();
  const samples = entry.samples.flatMap((sample) => {
    const document = documentIn(sample);
    const grown = (sample.unlimited ?? []).flatMap((path) => beyondLimit(stage, document, path) ?? []);
    // A grown document is one that does not load, so its value is never compared.
    return [document, ...grown].map((one) => ({ document: one, recorded: sample.value }));
  });
  for (const { document, recorded } of samples.sort((a, b) => a.document.length - b.document.length)) {
    const result = await resultOf(stage, step, document);
    const change = changeOf(entry, recorded, result);
    if (!change) continue;
    // If the document itself no longer fits, the step is not to blame.
    const blamed = step && !result.isUnfit ? step.to : stage;
    const path = generalPath(blamed.plan, change.path);
    entryOf(found, `${blamed.version.version} ${path}`, () => ({
      ...changed({ ...entry, to: blamed.version.version }, change.what, FIX),
      ...(path.length && { path }),
      document,
    }));
  }
  return [...found.values()];
}

function changeOf(name: Name, recorded: Portable, result: Result): { what: string; path: Path } | undefined {
  const { value, reason, isUnfit, path = [] } = result;
  if (isUnfit) return { what: `This sample no longer loads as version ${name.version}: ${reason}`, path };
  // To take a document that was refused is a widening.
  if (isSame(recorded, REFUSED)) return undefined;
  if (reason !== undefined) return { what: `The ${describe(name)} no longer takes this sample: ${reason}`, path };
  const changes = mismatches(recorded, value);
  const heading =
    name.to === undefined
      ? "This sample loads as another value"
      : `The ${describe(name)} makes something else of this sample`;
  return (
    changes[0] && { what: `${heading}: ${firstOf(changes, 3, describeMismatch).join("; ")}`, path: changes[0].path }
  );
}

function describeMismatch({ path, recorded, found }: Mismatch): string {
  const show = (value: Portable | undefined): string =>
    value === undefined ? "absent" : printable(JSON.stringify(value), 80);
  return `${dotted(path) || "it"} was ${show(recorded)}, and is ${show(found)}`;
}
