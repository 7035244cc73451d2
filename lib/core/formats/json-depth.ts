import { endOfString } from "../../base/quoted.js";
import { endOfComment } from "./json-comments.js";

const QUOTE = 0x22;
const SLASH = 0x2f;
const OPEN_ARRAY = 0x5b;
const CLOSE_ARRAY = 0x5d;
const OPEN_TABLE = 0x7b;
const CLOSE_TABLE = 0x7d;

/** Whether the brackets outside strings and comments nest deeper than `maxDepth`. The text need not be valid. */
export function isTooDeep(text: string, maxDepth: number): boolean {
  // Each level takes two brackets. A shorter text that only opens them is the parser's to refuse.
  if (text.length <= 2 * maxDepth) return false;
  if (countUpTo(text, "[", maxDepth) + countUpTo(text, "{", maxDepth) <= maxDepth) return false;
  let depth = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE) at = endOfString(text, at + 1, '"') - 1;
    else if (code === CLOSE_ARRAY || code === CLOSE_TABLE) depth--;
    else if ((code === OPEN_ARRAY || code === OPEN_TABLE) && ++depth > maxDepth) return true;
    else if (code === SLASH) {
      const end = endOfComment(text, at);
      if (end === at) break; // A slash that starts no comment is an error, so the parser reads no further either.
      at = end - 1;
    }
  }
  return false;
}

/** Stops counting at one more than `most`. */
function countUpTo(text: string, char: string, most: number): number {
  let count = 0;
  for (let at = text.indexOf(char); at >= 0 && count <= most; at = text.indexOf(char, at + 1)) count++;
  return count;
}
