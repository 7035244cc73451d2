// The parts of a load, for callers that want less than all of it. None runs a step of the outer chain.
import type { Issue } from "../../base/error.js";
import { linkOf } from "../chain/links.js";
import type { Reading, Version } from "../chain/types.js";
import { type Loaded, loadedFrom, startPass } from "./load.js";
import { match, readLink } from "./match.js";
import type { LoadOptions } from "./options.js";
import { issuesOf } from "./reading.js";
import { problemsWith } from "./refusal.js";
import type { Source } from "./source.js";

/** The document at the newest version that it fits, or nothing if there is none. */
export function identify(head: Version, source: Source, options?: LoadOptions): Loaded | undefined {
  const found = match(head, source, startPass(options));
  return found && loadedFrom(found, found);
}

/** The document as one version of a chain, if it fits that and its markers allow it. A newer one may fit too. */
export function readAs(head: Version, version: Version, source: Source): Reading | undefined {
  return readLink(linkOf(head, version), source, startPass());
}

/** Why `readAs` gives nothing. */
export function issuesWith(head: Version, version: Version, source: Source): Issue[] {
  return issuesOf(problemsWith(linkOf(head, version), source, startPass()));
}
