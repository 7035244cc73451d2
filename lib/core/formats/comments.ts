import { endOfString } from "../../base/quoted.js";

const LINE_COMMENT = /\/\/[^\n\r]*/y;

/** JSON with a space for each character of its comments and trailing commas, so that all else keeps its place. */
export function withoutComments(text: string): string {
  let done = "";
  let previous = "[";
  for (let at = 0; at < text.length; at++) {
    const char = text[at] as string;
    const end = char === "/" ? endOfComment(text, at) : char === "," && isTrailing(text, at, previous) ? at + 1 : at;
    if (end > at) {
      done += text.slice(done.length, at) + " ".repeat(end - at);
      at = end - 1;
    } else if (char === "/") {
      break; // The parser stops here too.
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
  for (let at = comma + 1; ; ) {
    const char = text[at];
    const end = isSpace(char) ? at + 1 : char === "/" ? endOfComment(text, at) : at;
    if (end === at) return (char === "]" || char === "}") && !"[{,:".includes(previous);
    at = end;
  }
}

function isSpace(char: string | undefined): boolean {
  return char === " " || char === "\n" || char === "\t" || char === "\r";
}
