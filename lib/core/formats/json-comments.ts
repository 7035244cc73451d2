import { endOfString } from "../../base/quoted.js";

const LINE_COMMENT = /\/\/[^\n\r]*/y;

/** JSON with a space for each character of its comments and trailing commas, so that all else keeps its place. */
export function withoutComments(text: string): string {
  let done = "";
  // The last character that was neither space nor comment. Like an opening bracket, the start follows no value.
  let previous = "[";
  for (let at = 0; at < text.length; at++) {
    const char = text.charAt(at);
    let endOfBlank = at;
    if (char === "/") endOfBlank = endOfComment(text, at);
    else if (char === "," && isTrailing(text, at, previous)) endOfBlank = at + 1;

    if (endOfBlank > at) {
      done += text.slice(done.length, at) + " ".repeat(endOfBlank - at);
      at = endOfBlank - 1;
    } else if (char === "/") {
      break; // A slash that starts no comment is an error, so the parser reads no further either.
    } else if (!isSpace(char)) {
      previous = char;
      if (char === '"') at = endOfString(text, at + 1, char) - 1;
    }
  }
  return done + text.slice(done.length);
}

/** The index just past the comment that starts at `at`, or `at` if no whole comment does. */
export function endOfComment(text: string, at: number): number {
  if (text.startsWith("/*", at)) {
    const close = text.indexOf("*/", at + 2);
    return close < 0 ? at : close + 2;
  }
  LINE_COMMENT.lastIndex = at;
  return LINE_COMMENT.test(text) ? LINE_COMMENT.lastIndex : at;
}

/** Whether a comma stands between a value and a closing bracket. */
function isTrailing(text: string, comma: number, previous: string): boolean {
  const next = text[nextToken(text, comma + 1)];
  return (next === "]" || next === "}") && !"[{,:".includes(previous);
}

/** The first index from `at` on that is in neither space nor a comment. */
function nextToken(text: string, at: number): number {
  for (;;) {
    while (isSpace(text[at])) at++;
    const end = text[at] === "/" ? endOfComment(text, at) : at;
    if (end === at) return at;
    at = end;
  }
}

function isSpace(char: string | undefined): boolean {
  return char === " " || char === "\n" || char === "\t" || char === "\r";
}
