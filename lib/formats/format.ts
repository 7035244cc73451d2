import { MigrateError } from "../error.js";
import { printable } from "../text.js";

/** A format of strings. The library decodes bytes for it. */
export interface TextFormat {
  readonly name: string;
  readonly binary?: false | undefined;
  parse(input: string): unknown;
  stringify(value: unknown): string;
  /** Optional: spots nesting past `maxDepth` before `parse` spends memory on it. */
  isTooDeep?(input: string, maxDepth: number): boolean;
}

/** A format of bytes. */
export interface BinaryFormat {
  readonly name: string;
  readonly binary: true;
  parse(input: Uint8Array): unknown;
  stringify(value: unknown): Uint8Array;
}

export type Format = TextFormat | BinaryFormat;

/** A `parse` error that shows the place in the text. */
export function syntaxError(language: string, reason: string, text: string, at: number, cause?: unknown): MigrateError {
  let line = 1;
  let lineStart = 0;
  for (let end = text.indexOf("\n"); end >= 0 && end < at; end = text.indexOf("\n", lineStart)) {
    line++;
    lineStart = end + 1;
  }
  const column = at - lineStart + 1;
  const from = Math.max(lineStart, at - 30);
  const excerpt = printable(text.slice(from, from + 60).split(/\r?\n/)[0] as string);
  const caret = "^".padStart(printable(text.slice(from, at)).length + 1);
  const hint = hintAt(text, at);
  return new MigrateError(
    `Not valid ${language} at line ${line}, column ${column}: ${reason}${hint}\n  ${excerpt}\n  ${caret}`,
    { code: "parse", line, column, cause },
  );
}

/** Names a cause that cannot be seen in the excerpt. */
function hintAt(text: string, at: number): string {
  const char = text[at] ?? " ";
  if (text.slice(0, 4).includes("\0")) return " (it looks like UTF-16 or UTF-32: save it as UTF-8)";
  if (char === "\r" && text[at + 1] !== "\n") return " (a line ends in a bare CR: save it with LF or CRLF)";
  const isInvisible = char > "~" && /[\s\u200b-\u200f]/.test(char);
  return isInvisible
    ? ` (the invisible character U+${char.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")})`
    : "";
}
