// Most edits look into few tables of a document, so the inside of a JSON table or array is read only when asked for.
import { createScanner, type JSONScanner } from "jsonc-parser";
import { endOfString } from "../../base/quoted.js";
import { getOwn } from "../../base/values/table.js";
import {
  type Entry,
  isContainer,
  type Key,
  type KeySpan,
  lineUp,
  newEntry,
  newPart,
  type Part,
  type Tree,
} from "./tree.js";

/** The tree of a text that `json` or `jsonc` has parsed as `document`. If the text has no value, the root has no entry. */
export function jsonTree(text: string, document: unknown): Tree {
  const reader = { text, scanner: createScanner(text, true), ends: endsOfBrackets(text) };
  reader.scanner.scan();
  if (reader.scanner.getTokenOffset() >= text.length) return { text, root: newPart(document) };
  return { text, root: new JsonPart(reader, document, "", undefined, undefined) };
}

interface Reader {
  text: string;
  scanner: JSONScanner;
  /** Where each table and array ends, by where it starts. */
  ends: Map<number, number>;
}

interface Inside {
  parts: Map<Key, Part> | undefined;
  entries: Entry[] | undefined;
}

const EMPTY: Inside = { parts: undefined, entries: undefined };

class JsonPart implements Part {
  readonly entry: Entry;
  readonly header = undefined;
  readonly isDotted = false;
  readonly key: Key;
  readonly parent: Part | undefined;
  readonly value: unknown;
  readonly spelling: KeySpan | undefined;
  readonly #reader: Reader;
  #inside: Inside | undefined;

  /** The scanner is at the value's first token. */
  constructor(reader: Reader, value: unknown, key: Key, parent: Part | undefined, spelling: KeySpan | undefined) {
    this.key = key;
    this.parent = parent;
    this.value = value;
    this.spelling = spelling;
    this.#reader = reader;
    const start = reader.scanner.getTokenOffset();
    const end = reader.ends.get(start) ?? reader.scanner.getPosition();
    this.entry = newEntry(parent ?? newPart(undefined), this, spelling ? [spelling] : [], start, end);
  }

  get parts(): Inside["parts"] {
    return this.#opened().parts;
  }

  get entries(): Inside["entries"] {
    return this.#opened().entries;
  }

  #opened(): Inside {
    this.#inside ??= isContainer(this.value) ? insideOf(this.#reader, this) : EMPTY;
    return this.#inside;
  }
}

function insideOf(reader: Reader, owner: JsonPart): Inside {
  const { text, scanner } = reader;
  const [start, end] = [owner.entry.valueStart + 1, owner.entry.end - 1];
  const parts = new Map<Key, Part>();
  const entries: Entry[] = [];
  const nextToken = (): number => {
    do scanner.scan();
    while (text[scanner.getTokenOffset()] === "," || text[scanner.getTokenOffset()] === ":");
    return scanner.getTokenOffset();
  };
  scanner.setPosition(start);
  for (let at = nextToken(); at < end; at = nextToken()) {
    const spelling = Array.isArray(owner.value)
      ? undefined
      : { name: scanner.getTokenValue(), start: at, end: scanner.getPosition() };
    if (spelling) nextToken();
    const key = spelling?.name ?? parts.size;
    const part = new JsonPart(reader, getOwn(owner.value, key), key, owner, spelling);
    parts.set(key, part);
    entries.push(part.entry);
    scanner.setPosition(part.entry.end);
  }
  lineUp(entries, start, end);
  return entries.length ? { parts, entries } : EMPTY;
}

function endsOfBrackets(text: string): Map<number, number> {
  const ends = new Map<number, number>();
  const open: number[] = [];
  for (let at = 0; at < text.length; at++) {
    const char = text[at];
    if (char === '"') at = endOfString(text, at + 1, char) - 1;
    else if (char === "{" || char === "[") open.push(at);
    else if (char === "}" || char === "]") ends.set(open.pop() as number, at + 1);
    else if (char === "/") at = endOfComment(text, at) - 1;
  }
  return ends;
}

function endOfComment(text: string, start: number): number {
  COMMENT.lastIndex = start;
  return COMMENT.test(text) ? COMMENT.lastIndex : text.length;
}

const COMMENT = /\/\/[^\r\n]*|\/\*[\s\S]*?\*\//y;
