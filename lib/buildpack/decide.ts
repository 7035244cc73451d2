// Whether a restored layer may be kept, and why. Nothing here changes a file.
import { failure } from "../base/error.js";
import { firstOf, printable, quote } from "../base/text.js";
import { differences, isSame } from "../base/values/differences.js";
import { compare, describeChanges, type Match, type Mismatch, whyUnusable } from "./compare.js";
import type { EnvFiles } from "./env.js";
import { contestedFile, isRewritten, strayEnvFile, surveyEnv } from "./env-files.js";
import { entryAt, exists, type Layer, onDisk } from "./layers.js";
import { readMetadata } from "./metadata.js";
import type { EnvNotes } from "./notes.js";
import { inPreviousImage } from "./previous-image.js";
import { whyUnmovable } from "./renamed.js";
import { sbomTypesOf, undeclaredSbomType } from "./sbom.js";
import type { Request, Wanted } from "./wanted.js";

export interface Decision<Metadata = unknown> {
  state: "created" | "kept" | "cleared";
  /** One line for the build log. */
  reason: string;
  /** The restored metadata in the newest type, if it could be read. */
  previous?: Metadata;
}

interface Question {
  layer: Layer;
  /** The layer that is about to be moved into its place. */
  former: Layer | undefined;
  request: Request;
  /** What `env` gives for this metadata, or `undefined` without that option. */
  envFor: (wanted: Wanted) => Promise<EnvFiles | undefined>;
  isLaunchOnly: boolean;
}

/** What a layer should hold, beside what `install` put there. */
export interface Plan {
  wanted: Wanted;
  env: EnvFiles | undefined;
  /** What `env` had written when the layer was last built. */
  lastEnv: EnvNotes;
}

export interface Answer {
  decision: Decision;
  kept?: Plan | undefined;
}

/** A restored layer whose metadata is as wanted. */
interface Candidate extends Question {
  /** The layer, under the name that it was restored by. */
  restored: Layer;
  table: unknown;
  match: Match;
  env: EnvFiles | undefined;
}

type Finding = { objection: string } | { objection?: undefined; lastEnv: EnvNotes };

export async function decide(question: Question): Promise<Answer> {
  const { layer, former, request, envFor } = question;
  const restored = former ?? layer;
  if (!exists(restored)) return { decision: { state: "created", reason: "no earlier layer was restored" } };
  let table: unknown;
  try {
    table = readMetadata(restored);
  } catch (caught) {
    return { decision: { state: "cleared", reason: whyUnusable(failure(caught).error) } };
  }
  const match = await compare(table, request);
  if (!match.isMatch) return cleared(match.reason, match);
  // What does not depend on `env` comes first: after `record`, it may count on a folder that `install` has filled.
  const unfit = whyNeverRecorded(match, request) ?? whyUndeclared(restored) ?? whyNoFolder(restored, question);
  if (unfit) return cleared(unfit, match);

  const { previous, stored, wanted } = match;
  const env = await envFor(wanted);
  const candidate = { ...question, restored, table, match, env };
  const finding = entryAt(restored.folder) ? await inspectFolder(candidate) : await inspectImage(candidate);
  if (finding.objection !== undefined) return cleared(finding.objection, match);
  const migration = stored === request.chain ? "" : ` (migrated from version ${stored.version})`;
  const decision: Decision = { state: "kept", reason: `its metadata is unchanged${migration}`, previous };
  return { decision, kept: { wanted, env, lastEnv: finding.lastEnv } };
}

function cleared(reason: string, found: Match | Mismatch): Answer {
  return { decision: { state: "cleared", reason, ...("previous" in found && { previous: found.previous }) } };
}

/** `env` would get values in a cold build that it does not get here. */
function whyNeverRecorded({ notes, recorded }: Match, request: Request): string | undefined {
  const isLacking = request.record && request.env && !notes.recorded && !Object.keys(recorded).length;
  return isLacking ? "env may need what record gives, and nothing was recorded for it" : undefined;
}

function whyUndeclared(restored: Layer): string | undefined {
  const type = undeclaredSbomType(restored);
  return type && `its SBOM is of the type ${quote(type)}, which is not under sbom-formats in buildpack.toml`;
}

/** Only a launch-only layer can do without. It is reused from the previous image, which knows it by name. */
function whyNoFolder({ folder }: Layer, { isLaunchOnly, former }: Question): string | undefined {
  const entry = entryAt(folder);
  if (entry) return entry.isDirectory() ? undefined : "something else stands in place of its folder";
  if (!isLaunchOnly) return "its folder was not restored";
  return former && "the previous image has it under another name";
}

async function inspectFolder(candidate: Candidate): Promise<Finding> {
  const { layer, former, restored, match, env } = candidate;
  const survey = await surveyEnv(restored, env, match.notes);
  const contested = contestedFile(survey);
  if (contested) return { objection: `${printable(contested)} has to change, but env did not write it` };
  // `env` replaces the code that wrote such a file, or `install` writes it again. Only a cold build shows which.
  const stray = env && !match.notes.env && onDisk(restored, () => strayEnvFile(restored, env));
  if (stray) return { objection: `it takes up env, and ${printable(stray)} was written without it` };

  // Where the previous image has an SBOM for the layer, that is the one that is restored.
  const inImage = inPreviousImage(restored);
  if (inImage.kind === "present" && sbomTypesOf(restored).length) {
    const theirs = await sameBuild(inImage.metadata, candidate);
    if (!theirs.isMatch)
      return { objection: `its SBOM may be that of another build, which the previous image has: ${theirs.reason}` };
  }
  const rewritten = survey.filter(isRewritten).map(({ file }) => file);
  const unmovable = former && whyUnmovable(former, layer, { rewritten, recorded: match.recorded });
  return unmovable ? { objection: unmovable } : { lastEnv: match.notes };
}

/** Whether the previous image has what a launch-only layer without a folder should hold. */
async function inspectImage(candidate: Candidate): Promise<Finding> {
  const { layer, match, env } = candidate;
  const inImage = inPreviousImage(layer);
  if (inImage.kind === "absent")
    return { objection: "its folder was not restored, and the previous image does not have it" };
  const reused = inImage.kind === "present" ? await sameBuild(inImage.metadata, candidate) : match;
  if (!reused.isMatch)
    return {
      objection: `its folder was not restored, and the previous image has another build of it: ${reused.reason}`,
    };

  const changed = (await surveyEnv(layer, env, reused.notes)).filter(({ wanted, last }) => wanted !== last);
  const files = firstOf(changed, 5, ({ file }) => printable(file)).join(", ");
  if (files) return { objection: `its env changed (${files}), and it has no folder to write to` };
  if (env && !reused.notes.env)
    return { objection: "it takes up env, and may have env files that were written without it" };
  return { lastEnv: reused.notes };
}

/** The previous image's layer counts as the restored one if it would be kept too, and `record` found the same in it. */
async function sameBuild(metadata: unknown, { table, match, request }: Candidate): Promise<Match | Mismatch> {
  if (isSame(metadata, table)) return match;
  if (metadata === undefined) return { isMatch: false, reason: "it has no metadata" };
  const theirs = await compare(metadata, request);
  if (!theirs.isMatch) return theirs;
  const changes = differences(theirs.recorded, match.recorded);
  return changes.length ? { isMatch: false, reason: describeChanges(changes) } : theirs;
}
