// Holds a chain against its samples file, and adds what the file lacks.
import { firstOf, printable } from "../../base/text.js";
import { isSame } from "../../base/values/differences.js";
import type { Finding } from "../finding.js";
import type { Stage } from "../stage.js";
import type { Step } from "../step.js";
import type { Subject } from "../subjects.js";
import type { Trial, Trials } from "../trial.js";
import { changed, changesIn, describe, type Name } from "./changed.js";
import { addEntries, type Entry, type SamplesFile } from "./file.js";
import { record } from "./record.js";

export interface Tested {
  subject: Subject;
  trials: Trials[];
  /** The versions that have findings. What they do now is not worth recording. */
  faulty: Set<number>;
}

/** A version or a step of the chain as it is now. */
interface Part {
  name: Name;
  stage: Stage;
  step: Step | undefined;
  trials: Trial[];
  isFaulty: boolean;
}

export async function guard(file: SamplesFile, tested: Tested[]): Promise<{ findings: Finding[]; notes: string[] }> {
  const parts = tested.flatMap(partsOf);
  const findings: Finding[] = [];
  for (const entry of file.entries) {
    const part = parts.find(({ name }) => isNamed(entry, name));
    const found = part ? await changesIn(entry, part.stage, part.step) : [gone(entry, file)];
    // One edit shows in the samples of a version, and in those of the steps on either side.
    findings.push(...found.filter((finding) => !findings.some((known) => isSame(placeOf(known), placeOf(finding)))));
  }

  const added: Entry[] = [];
  const waiting: Name[] = [];
  for (const { name, stage, step, trials, isFaulty } of parts) {
    if (file.entries.some((entry) => isNamed(entry, name))) continue;
    const samples = isFaulty ? [] : await record(stage, step, trials);
    if (samples.length) added.push({ ...name, samples });
    else if (isFaulty) waiting.push(name);
  }
  const path = printable(file.path);
  const listed = (names: Name[]): string => firstOf(names, 6, describe).join(", ");
  const notes = waiting.length ? [`Not added to ${path} before its findings are settled: ${listed(waiting)}.`] : [];
  if (isCI()) {
    const fix = "run the test where CI is not set, and commit the file.";
    findings.push(...[...added, ...waiting].map((name) => changed(name, `${path} lacks ${describe(name)}.`, fix)));
  } else if (added.length) {
    addEntries(file, added);
    notes.push(`Added to ${path}: ${listed(added)}. Commit that file.`);
  }
  return { findings, notes };
}

function placeOf({ nested, version, path }: Finding): unknown {
  return { nested, version, path };
}

function isCI(): boolean {
  return !["", "0", "false"].includes(process.env.CI ?? "");
}

function partsOf({ subject, trials, faulty }: Tested): Part[] {
  const nested = subject.nested && { nested: subject.nested };
  return trials.flatMap(({ stage, step, all }) => {
    const { version } = stage.version;
    const own = { name: { ...nested, version }, stage, step: undefined, trials: all, isFaulty: faulty.has(version) };
    if (!step) return own;
    const to = step.to.version.version;
    return [own, { ...own, name: { ...own.name, to }, step, isFaulty: own.isFaulty || faulty.has(to) }];
  });
}

function isNamed({ nested, version, to }: Name, name: Name): boolean {
  return version === name.version && to === name.to && isSame(nested, name.nested);
}

function gone(entry: Entry, { path }: SamplesFile): Finding {
  const what = `${printable(path)} holds ${describe(entry)}, which the chain no longer has.`;
  return changed(entry, what, "bring it back. If it is retired on purpose, delete its entry from that file.");
}
