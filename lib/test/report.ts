// The report, as data and as text.
import type { Path } from "../base/error.js";
import { clip, dotted, firstOf, printable } from "../base/text.js";
import type { Finding } from "./finding.js";
import type { Document } from "./stage.js";

/** What one step was run on. A downgrade has a `to` below its `from`. */
export interface StepCount {
  from: number;
  to: number;
  documents: number;
  /** How many of them it refused with a `throw` of its own. */
  refused: number;
  nested?: Path;
}

export interface TestReport {
  /** There is no finding but those that `allow` matches. */
  ok: boolean;
  findings: Finding[];
  steps: StepCount[];
  /** What is worth knowing, and fails nothing. */
  notes: string[];
  /** All of the above, for a person. */
  text: string;
}

const MOST_FINDINGS = 20;
const MOST_LINES = 50;

export function reportOf(findings: Finding[], steps: StepCount[], notes: string[]): TestReport {
  const sections = [
    findings.length ? `${counted(findings.length, "finding")}.` : "No findings.",
    ...firstOf(findings, MOST_FINDINGS, describeFinding),
    [...steps.map(describeStep), ...notes].join("\n"),
  ];
  return { ok: !findings.length, findings, steps, notes, text: sections.filter(Boolean).join("\n\n") };
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

export function ofChainAt(nested: Path | undefined): string {
  return nested ? ` of the chain at ${dotted(nested) || "the top"}` : "";
}

function describeStep({ from, to, documents, refused, nested }: StepCount): string {
  const refusals = refused ? `, and refused ${refused}` : "";
  const name = `${from < to ? "Step" : "Downgrade"} ${from} to ${to}${ofChainAt(nested)}`;
  return `${name} saw ${counted(documents, "document")}${refusals}.`;
}

function describeFinding(finding: Finding): string {
  const { kind, version, document, message, nested } = finding;
  const lines = message.split("\n");
  const shown = document === undefined ? [] : linesOf(document).map((line) => `  ${line}`);
  const body = [...lines.slice(0, -1), ...shown, ...lines.slice(-1), `To allow it: ${allowanceFor(finding)}`];
  return [`${kind} in version ${version}${ofChainAt(nested)}`, ...body.map((line) => `  ${line}`)].join("\n");
}

function linesOf(document: Document): string[] {
  if (typeof document !== "string") return [clip(`bytes ${Buffer.from(document).toString("hex")}`, 400)];
  return firstOf((document.trim() || "(an empty document)").split(/\r?\n/), MOST_LINES, (line) => printable(line, 200));
}

/** The entry that matches this finding and as little else as it can, as source code. */
function allowanceFor({ kind, version, older, path, nested }: Finding): string {
  const source = (value: unknown): string =>
    Array.isArray(value) ? `[${value.map(source).join(", ")}]` : printable(JSON.stringify(value));
  const fields = Object.entries({ kind, version, older, path, nested }).filter(([, value]) => value !== undefined);
  return `{ ${fields.map(([key, value]) => `${key}: ${source(value)}`).join(", ")} }`;
}
