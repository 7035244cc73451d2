// In: the head of a chain. Out: a report of what its steps do wrong. For `(old) => ({ title: old.name })` over
// `{ name, mail }`, that is the finding "mail is lost", with the smallest document that has a `mail`.
//
// generate/ makes values from a schema, and explore.ts chooses which documents to try. examine.ts runs them through
// each step, findings/ has a file for each kind of fault, shrink.ts makes a document small, and samples/ is the stored file.
import { versionsOf } from "../core/internal.js";
import type { Version } from "../index.js";
import { examine } from "./examine.js";
import { sortExamples } from "./examples.js";
import { type Finding, KINDS } from "./finding.js";
import { ambiguous } from "./findings/ambiguous.js";
import { loadFastCheck } from "./generate/fast-check.js";
import { type Allowance, checkOptions, matches, type TestOptions } from "./options.js";
import { reportOf, type StepCount, type TestReport } from "./report.js";
import { readSamples } from "./samples/file.js";
import { guard, type Tested } from "./samples/guard.js";
import { subjectsOf } from "./subjects.js";

const DEFAULT_SEED = 1;

/** Makes documents of every version from its schema, and runs every step on them. The steps really run. */
export async function testChain(head: Version, options: TestOptions = {}): Promise<TestReport> {
  // This refuses a wrong first argument.
  versionsOf(head);
  checkOptions(options);
  const { examples = [], allow = [], seed = DEFAULT_SEED, runs, onProgress } = options;
  const file = options.samples === undefined ? undefined : readSamples(options.samples);
  const chance = { fc: await loadFastCheck(), seed };
  const subjects = subjectsOf(head, chance);
  const sorted = sortExamples(head, examples);

  const used = new Set<Allowance>();
  const isAllowed = (finding: Partial<Finding>): boolean => {
    const entries = allow.filter((entry) => matches(entry, finding));
    for (const entry of entries) used.add(entry);
    return entries.length > 0;
  };
  const total = subjects.reduce((sum, { stages }) => sum + stages.length, 0);
  let done = 0;

  const findings = sorted.findings.filter((finding) => !isAllowed(finding));
  const steps: StepCount[] = [];
  const notes: string[] = [];
  const tested: Tested[] = [];
  for (const subject of subjects) {
    const place = subject.nested && { nested: subject.nested.path };
    const examination = await examine(subject, {
      examples: sorted.stored,
      runs,
      chance,
      isAllowed: (suspect) => isAllowed({ ...suspect, ...place }),
      onVersion: () => onProgress?.(done++, total),
    });
    const open = [...examination.findings, ...ambiguous(subject.head, subject.nested ? [] : examples)]
      .map((finding) => ({ ...finding, ...place }))
      .filter((finding) => !isAllowed(finding))
      .sort(byPlace);
    findings.push(...open);
    steps.push(...examination.steps.map((count) => ({ ...count, ...place })));
    notes.push(...examination.notes);
    tested.push({ subject, trials: examination.trials, faulty: new Set(open.map(({ version }) => version)) });
  }

  if (file) {
    const guarded = await guard(file, tested);
    findings.push(...guarded.findings.filter((finding) => !isAllowed(finding)));
    notes.push(...guarded.notes);
  }
  for (const [index, entry] of allow.entries()) if (!used.has(entry)) notes.push(`allow[${index}] matches no finding.`);
  return reportOf(findings, steps, notes);
}

/** By version, kind and field, so that the order does not depend on which document came first. */
function byPlace(a: Finding, b: Finding): number {
  const paths = `${a.path ?? ""}`.localeCompare(`${b.path ?? ""}`, "en");
  return a.version - b.version || KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind) || paths;
}

/** As `testChain`, but rejects with the report if there is a finding. It works in any test runner. */
export async function assertChain(head: Version, options?: TestOptions): Promise<void> {
  const { ok, text } = await testChain(head, options);
  if (!ok) throw new Error(text);
}
