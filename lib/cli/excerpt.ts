// Shows a place in a file as compilers do: `file:line:column`, the line itself, and a caret under the place.
import { decodeText } from "../base/decode.js";
import type { Place } from "../base/error.js";
import { printable } from "../base/text.js";

/** Gives the lines that show one place, with a message if there is one. */
export type Show = (place: Place, message?: string) => string;

/** Nothing if the bytes are no text. */
export function excerptsOf(name: string, bytes: Uint8Array): Show | undefined {
  let lines: string[];
  try {
    lines = decodeText(bytes).split(/\r?\n/);
  } catch {
    return undefined;
  }
  return ({ line, column }, message) => {
    const where = `${printable(name, Infinity)}:${line}:${column}`;
    return `${message ? `${where}: ${message}` : where}\n${excerpt(lines[line - 1] ?? "", column - 1)}`;
  };
}

/** Characters shown on each side of the caret. A minified file is one long line. */
const REACH = 60;

function excerpt(line: string, at: number): string {
  const [start, end] = [Math.max(0, at - REACH), at + REACH];
  // A cut may fall inside a surrogate pair.
  const before = line.slice(start, at).replace(/^[\udc00-\udfff]/, "");
  const after = line.slice(at, end).replace(/[\ud800-\udbff]$/, "");
  const left = (start > 0 ? "…" : "") + visible(before);
  const right = visible(after) + (end < line.length ? "…" : "");
  return `  ${left}${right}\n  ${" ".repeat(widthOf(left))}^`;
}

/** The width of a tab depends on the terminal. */
function visible(text: string): string {
  return printable(text.replaceAll("\t", "  "), Infinity);
}

const NO_WIDTH = /^[\p{Mn}\p{Me}\p{Cf}]+$/u;
const EMOJI = /\p{Emoji_Presentation}|\ufe0f/u;
/** The blocks that Unicode calls wide or fullwidth: Hangul, kana, Han characters and their punctuation. */
const EAST_ASIAN =
  /[\u1100-\u115f\u2e80-\u303e\u3041-\ua4cf\uac00-\ud7a3\uf900-\ufaff\ufe10-\ufe19\ufe30-\ufe6f\uff01-\uff60\uffe0-\uffe6\u{20000}-\u{3fffd}]/u;

/** The cells that a text takes in a terminal. */
function widthOf(text: string): number {
  let width = 0;
  for (const { segment } of new Intl.Segmenter().segment(text)) {
    if (!NO_WIDTH.test(segment)) width += EMOJI.test(segment) || EAST_ASIAN.test(segment) ? 2 : 1;
  }
  return width;
}
