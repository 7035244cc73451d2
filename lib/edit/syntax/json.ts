import { visit } from "jsonc-parser";
import { addEntry, type Entry, type KeySpan, lineUp, newEntry, newPart, type Part, partAt, type Tree } from "./tree.js";

/** The tree of a text that `json` or `jsonc` has parsed as `document`. */
export function jsonTree(text: string, document: unknown): Tree {
  const root = newPart(document);
  /** The tables and arrays whose brackets are open, outermost first. */
  const open: Part[] = [];
  /** The key whose value comes next. */
  let property: KeySpan | undefined;

  const begin = (start: number, length: number): Part => {
    const owner = open.at(-1);
    const part = owner ? partAt(owner, property?.name ?? owner.parts?.size ?? 0, property) : root;
    addEntry(part, newEntry(owner ?? newPart(undefined), property ? [property] : [], start, start + length));
    property = undefined;
    return part;
  };
  const onBegin = (start: number, length: number): void => {
    open.push(begin(start, length));
  };
  const onEnd = (at: number): void => {
    const part = open.pop() as Part;
    const entry = part.entry as Entry;
    entry.end = at + 1;
    lineUp(part.entries, entry.valueStart + 1, at);
  };
  visit(
    text,
    {
      onObjectProperty(name, start, length) {
        property = { name, start, end: start + length };
      },
      onLiteralValue: (_, start, length) => void begin(start, length),
      onObjectBegin: onBegin,
      onArrayBegin: onBegin,
      onObjectEnd: onEnd,
      onArrayEnd: onEnd,
    },
    { allowTrailingComma: true },
  );
  return { text, root };
}
