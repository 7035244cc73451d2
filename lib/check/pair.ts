// The verdict on two versions: a proof from their schemas, or a document that really loads as both.
import { MigrateError } from "../error.js";
import { json } from "../formats/json.js";
import { toml } from "../formats/toml.js";
import { boundsOf } from "../limits.js";
import type { Link } from "../load/chain.js";
import { startPass } from "../load/load.js";
import { disagreements, readAs, upgradeApart } from "../load/match.js";
import type { Reading } from "../load/reading.js";
import { textSource } from "../load/source.js";
import { describeIssue, describeThrown, dotted, firstOf, oneLine } from "../text.js";
import { isSame } from "../values/differences.js";
import type { Version } from "../version.js";
import { type Atom, documentAtoms } from "./atoms.js";
import type { Common, Solver } from "./common.js";

export type Verdict = "distinct" | "ambiguous" | "overlap" | "unknown";

export interface Finding {
  verdict: Verdict;
  reason: string;
  /** A document in the older version's format that fits both. */
  witness?: string | Uint8Array;
  /** The witness in the newest version's type, when read as each of the two. */
  readings?: { older: unknown; newer: unknown };
}

export type Document = string | Uint8Array;

const AGREED = "a document fits both, and the two readings agreed on every document tried";

export function judge(head: Version, older: Link, newer: Link, solver: Solver, examples: readonly Document[]): Finding {
  const common = analyse(older, newer, solver);
  if (!common.possible) return { verdict: "distinct", reason: common.notes.map(describeIssue).join("; ") };

  let overlap: Finding | undefined;
  for (const witness of documents(older.version, examples, common.samples)) {
    const finding = compareReadings(head, older, newer, witness);
    if (finding?.verdict === "ambiguous") return finding;
    // A witness that fails one way is more telling than one on which both agree.
    if (finding && (!overlap || (overlap.reason === AGREED && finding.reason !== AGREED))) overlap = finding;
  }
  if (overlap) return overlap;
  const parts = new Set(
    common.notes.map(({ path, message }) => (path.length ? `${message} at ${dotted(path)}` : message)),
  );
  const reason = parts.size
    ? `cannot analyse ${firstOf([...parts], 3, String).join(", ")}`
    : `the schemas have values in common, but none was found that loads as ${older.version.format.name}`;
  return { verdict: "unknown", reason };
}

function analyse(older: Link, newer: Link, solver: Solver): Common {
  const formats = [older.version.format, newer.version.format];
  const noted = (possible: boolean, message: string, samples: unknown[] = []): Common => ({
    possible,
    samples,
    notes: [{ path: [], message }],
  });
  try {
    const atoms = [documentAtoms(older), documentAtoms(newer)] as [Atom[], Atom[]];
    if (formats[0] === formats[1]) return solver.documents(...atoms);
    // The only JSON texts that are also TOML are arrays, such as the header ["a"].
    if (formats.includes(toml) && atoms[formats.indexOf(json)]?.every(({ kind }) => kind !== "list")) {
      return noted(false, "no TOML document is a JSON object");
    }
    const samples = [...solver.documents(...atoms).samples, ...solver.documents(atoms[0], atoms[0]).samples];
    return noted(true, `what ${formats[1]?.name} makes of a ${formats[0]?.name} document`, samples);
  } catch (error) {
    return noted(true, `a schema that threw (${describeThrown(error)})`);
  }
}

function* documents({ format }: Version, examples: readonly Document[], samples: unknown[]): Generator<Document> {
  yield* examples;
  for (const sample of samples) {
    let written: Document;
    try {
      written = format.stringify(sample);
    } catch {
      continue;
    }
    yield written;
  }
}

function compareReadings(head: Version, older: Link, newer: Link, witness: Document): Finding | undefined {
  const source = textSource(witness, boundsOf(undefined));
  const pass = startPass();
  const [from, to] = [older.version.version, newer.version.version];
  const asOlder = readAs(older, source, pass);
  const asNewer = asOlder && readAs(newer, source, pass);
  if (!asNewer) return undefined;

  try {
    const midway = upgradeApart(newer.version, asOlder, pass);
    // From here on both take the same steps.
    if (isSame(midway.value, asNewer.value)) return { verdict: "overlap", reason: AGREED, witness };
    const atHead = (reading: Reading): unknown => upgradeApart(head, reading, pass).value;
    const readings = { older: atHead(midway), newer: atHead(asNewer) };
    const changes = firstOf(disagreements(readings.older, readings.newer, from, to), 3, describeIssue);
    if (!changes.length) return { verdict: "overlap", reason: AGREED, witness };
    return { verdict: "ambiguous", reason: changes.join("; "), witness, readings };
  } catch (error) {
    if (!(error instanceof MigrateError)) throw error;
    return {
      verdict: "overlap",
      reason: `a document fits both, and one reading fails: ${oneLine(error.message)}`,
      witness,
    };
  }
}
