// Comments that show by their own text that they are not about the entry below them.
import { commentsIn, LICENCE } from "../syntax/gaps.js";

const LASTING = [
  // A setting that is commented out: `port = 80`, `"port": 80`, `[server]`, `"item",` or the `],` that closes one.
  /^(?:[\w.-]|"[^"]*"|'[^']*')+\s*=\s*\S/,
  /^"[^"]*"\s*(?::|,|$)/,
  /^'[^']*'\s*(?:,|$)/,
  /^\[+[^\s\]]+\]+$/,
  /^[\]}],?$/,
  // A heading with a rule: `--- Network ---`.
  /^[-=#*~_/─━═]{3}|[-=#*~_─━═]{3}$/,
  LICENCE,
];

/** Of the lines above an entry that goes, those that outlive it: up to the last that is plainly about something else. */
export function lastingLines(above: string): string {
  let [at, end] = [0, 0];
  for (const comment of commentsIn(above)) {
    at = above.indexOf(comment, at) + comment.length;
    const text = comment.replace(/^(?:#|\/\/|\/\*+)|\*\/$/g, "").trim();
    if (LASTING.some((pattern) => pattern.test(text))) end = at;
  }
  if (!end) return "";
  const lineEnd = /\r?\n/.exec(above.slice(end))?.[0];
  return above.slice(0, end) + lineEnd;
}
