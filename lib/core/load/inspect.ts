// The parts of a load, for callers that want less than all of it. None runs a step of the outer chain.
import type { Issue } from "../../base/error.js";
import { linkOf } from "../chain/links.js";
import type { Reading, Version } from "../chain/types.js";
import { find, type Loaded, loadedFrom, startPass } from "./load.js";
import { match, readLink } from "./match.js";
import type { Form, LoadOptions } from "./options.js";
import { placedProblemsWith } from "./problems.js";
import { issuesOf } from "./reading.js";
import type { Source } from "./source.js";

/** The document at the newest version that it fits, or nothing if there is none. A stated version must fit. */
export function identify(head: Version, source: Source, options?: LoadOptions<Form>): Loaded | undefined {
  const pass = startPass(options);
  const found = pass.stated ? find(head, source, pass) : match(head, source, pass);
  return found && loadedFrom(found, found);
}

/** The document as one version of a chain, if it fits that and its markers allow it. A newer one may fit too. */
export function readAs(head: Version, version: Version, source: Source): Reading | undefined {
  return readLink(linkOf(head, version), source, startPass());
}

/** Why `readAs` gives nothing. */
export function issuesWith(head: Version, version: Version, source: Source): Issue[] {
  return issuesOf(placedProblemsWith(linkOf(head, version), source, startPass()));
}
