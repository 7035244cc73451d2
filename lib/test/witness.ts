// Turns a suspect into a finding, with the smallest document that shows it.
import { storedOf } from "../core/internal.js";
import type { Finding, Suspect } from "./finding.js";
import type { FastCheck } from "./generate/fast-check.js";
import { shrink } from "./shrink.js";
import { type Document, make } from "./stage.js";
import { advance, type Step } from "./step.js";

/** `steps` lead from the version of the suspect's document to that of its specimen. */
export async function witness(suspect: Suspect, steps: Step[], fc: FastCheck): Promise<Finding> {
  const { specimen, explain, ...facts } = suspect;
  const { stage, stored, document } = specimen.origin;
  const start = make(stage, stored);
  let shown: { document: Document; message: string | undefined } = {
    document,
    message: await explain(specimen.stored),
  };

  const shows = async (candidate: unknown): Promise<boolean> => {
    const made = make(stage, candidate);
    if (made.issues || (made.isShadowed && !start.issues && !start.isShadowed)) return false;
    let { reading } = made;
    for (const step of steps) {
      const next = await advance(step, reading);
      if (!next) return false;
      reading = next;
    }
    const message = await explain(storedOf(reading));
    if (message) shown = { document: made.document, message };
    return !!message;
  };
  await shrink(stage.plan, stored, shows, fc);
  // A fault that depends on chance may not have come again.
  const message = shown.message ?? `${suspect.kind} was seen once for this document, and not when it was tried again.`;
  return { ...facts, document: shown.document, message };
}
