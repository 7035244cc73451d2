import type { Comments } from "../syntax/gaps.js";
import type { Entry, Part, Span, Tree } from "../syntax/tree.js";

/** How a format spells things. `like` is an old spelling to follow. */
export interface Language {
  name: "toml" | "json";
  key(name: string, like: string | undefined): string;
  scalar(value: unknown, like: string | undefined, lineEnd: string): string;
}

export interface Remarks extends Comments {
  /** What stays in the entry's place. */
  gap: string;
}

/** A text that is being edited. */
export interface Page extends Tree {
  language: Language;
  lineEnd: string;
  /** The comments around old entries, and after the last of each table or array. See remarks.ts. */
  remarks: Map<Entry, Remarks>;
  closings: Map<Part, string>;
  /** Comments that found no room in a one-line TOML table, and wait to go above it. */
  homeless: string[];
  /** What has been found out about the style of the text, by question and subject. */
  answers: Map<string, Map<object, unknown>>;
}

export function pageOf(tree: Tree, language: Language, lineEnd: string): Page {
  return { ...tree, language, lineEnd, remarks: new Map(), closings: new Map(), homeless: [], answers: new Map() };
}

export function textOf({ text }: Tree, span: Span | undefined): string | undefined {
  return span && text.slice(span.start, span.end);
}

export function valueTextOf({ text }: Tree, part: Part | undefined): string | undefined {
  return part?.entry && text.slice(part.entry.valueStart, part.entry.end);
}
