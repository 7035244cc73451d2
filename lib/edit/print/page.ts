import type { Target } from "../match/target.js";
import type { Part, Span, Tree } from "../syntax/tree.js";

/** How a format spells things. `like` is an old spelling to follow. */
export interface Language {
  name: "toml" | "json";
  key(name: string, like: string | undefined): string;
  scalar(value: unknown, like: string | undefined, lineEnd: string): string;
}

/** A text that is being edited. */
export interface Page extends Tree {
  language: Language;
  lineEnd: string;
  /** Comments that found no room in a one-line TOML table, and wait to go above it. */
  homeless: string[];
  /** What `style.ts` has found. */
  models: Map<Target, Part | undefined>;
  samples: Map<Part, Map<string, Part | undefined>>;
}

export function pageOf(tree: Tree, language: Language, lineEnd: string): Page {
  return { ...tree, language, lineEnd, homeless: [], models: new Map(), samples: new Map() };
}

export function textOf({ text }: Tree, span: Span | undefined): string | undefined {
  return span && text.slice(span.start, span.end);
}

export function valueTextOf({ text }: Tree, part: Part | undefined): string | undefined {
  return part?.entry && text.slice(part.entry.valueStart, part.entry.end);
}
