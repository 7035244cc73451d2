// Sorts the author's examples by the version that each loads as. The nested values in them are examples too.
import { oneLine } from "../base/text.js";
import { entryOf } from "../base/values/maps.js";
import { valueAt } from "../base/values/paths.js";
import { identify, parsedSource, type Source, storedOf } from "../core/internal.js";
import { detect, type Version } from "../index.js";
import { type Finding, messageOf } from "./finding.js";
import { type Document, sourceOf } from "./stage.js";

export interface Examples {
  /** Stored forms, by their version. */
  stored: Map<Version, unknown[]>;
  /** One for each example that fits no version, and so tests nothing. */
  findings: Finding[];
}

export function sortExamples(head: Version, examples: readonly Document[]): Examples {
  const sorted: Examples = { stored: new Map(), findings: [] };
  const note = (chain: Version, source: Source): void => {
    const found = identify(chain, source)?.newest;
    if (!found) return;
    entryOf(sorted.stored, found.version, () => []).push(storedOf(found));
    const { document } = source(found.version.format);
    for (const { path, reading, displaced } of found.nested ?? []) {
      if (!displaced) note(reading.version, parsedSource(valueAt(document, path)));
    }
  };
  for (const [index, document] of examples.entries()) {
    const detected = detect(head, document);
    if (detected.ok) {
      note(head, sourceOf({ head }, document));
      continue;
    }
    const { error } = detected;
    sorted.findings.push({
      kind: "untested",
      version: error.code === "no-match" ? error.closest : head.version,
      document,
      message: messageOf(
        `examples[${index}] does not load, so it tests nothing: ${oneLine(error.message)}`,
        "correct the example. If a release really stored it, the schema must take it.",
      ),
    });
  }
  return sorted;
}
