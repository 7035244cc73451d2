import { MigrateError } from "./error.js";
import { printable } from "./text.js";

/** A `parse` error that shows the place in the text. */
export function syntaxError(language: string, reason: string, text: string, at: number, cause?: unknown): MigrateError {
  const before = text.slice(0, at);
  const line = before.replace(/[^\n]+/g, "").length + 1;
  const column = at - before.lastIndexOf("\n");
  const from = at - Math.min(column - 1, 30);
  const left = printable(before.slice(from));
  const right = printable(text.slice(at, from + 60).replace(/\r?\n.*/s, ""));
  const hint = hintAt(text, at);
  return new MigrateError(
    `Not valid ${language} at line ${line}, column ${column}: ${reason}${hint && ` (${hint})`}\n  ${left}${right}\n  ${" ".repeat(left.length)}^`,
    { code: "parse", line, column, cause },
  );
}

/** Names a cause that cannot be seen in the excerpt. */
function hintAt(text: string, at: number): string {
  const char = text[at] ?? "";
  if (/^[^\0]?\0{1,3}[^\0]/.test(text)) return "it looks like UTF-16 or UTF-32: save it as UTF-8";
  if (char === "\0") return "a zero byte: the file is damaged";
  if (char === "\r" && text[at + 1] !== "\n") return "a line ends in a bare CR: save it with LF or CRLF";
  if (char < "~" || !/[\s\u200b-\u200f]/.test(char)) return "";
  return `the invisible character U+${char.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}`;
}
