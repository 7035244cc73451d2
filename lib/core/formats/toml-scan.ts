// One pass over a TOML text that builds nothing, and steps over strings and comments.
import { endOfString } from "../../base/quoted.js";

// Up to this length the parser is quick and small, whatever the brackets do.
const HARMLESS_LENGTH = 2_000_000;

/** Whether the text's brackets, or the dots of one key, outnumber `maxDepth`. The text need not be valid. */
export function isTooDeep(text: string, maxDepth: number): boolean {
  const isWorthScanning = text.length > HARMLESS_LENGTH || hasLineLongerThan(text, 2 * maxDepth);
  return isWorthScanning && !scan(text, maxDepth);
}

/** Tells `visit` where each number, date and boolean starts. */
export function forEachBareValue(text: string, visit: (at: number) => void): void {
  scan(text, Infinity, visit);
}

/** A key with many dots needs a long line. This jumps over the text `length` characters at a time. */
function hasLineLongerThan(text: string, length: number): boolean {
  for (let at = 0, next = 0; at + length < text.length; at = next) {
    next = text.lastIndexOf("\n", at + length);
    if (next <= at) return true;
  }
  return false;
}

/** Says whether it reached the end: it stops where the text goes deeper than `maxDepth`. */
function scan(text: string, maxDepth: number, onBareValue?: (at: number) => void): boolean {
  // For each open bracket, whether it holds values, as an array does, or keys, as a header or a table does.
  const open: boolean[] = [];
  let valueIsNext = false;
  let dots = 0;
  for (let at = 0; at < text.length; at++) {
    const char = text.charAt(at);
    if (char === "[" || char === "{") {
      valueIsNext &&= char === "[";
      open.push(valueIsNext);
      if (open.length > maxDepth) return false;
    } else if (char === "]" || char === "}") {
      open.pop();
    } else if (char === ".") {
      if (++dots > maxDepth) return false;
    } else if (char === "," || char === "=" || char === "\n" || char === "#") {
      if (char === "#") at = endOfString(text, at, "\n") - 1;
      valueIsNext = char === "=" || open.at(-1) === true;
      dots = 0;
    } else if (char === '"' || char === "'") {
      const quote = text[at + 1] === char && text[at + 2] === char ? char + char + char : char;
      at = endOfString(text, at + quote.length, quote) - 1;
      // A multi-line string may end in quotes of its own.
      while (text[at + 1] === char) at++;
    } else if (valueIsNext && char > " ") {
      valueIsNext = false;
      onBareValue?.(at);
    }
  }
  return true;
}
