// An edit of a text has three stages: find where its values are, match them with the new ones, and print.
import { type Format, json, jsonc, toml } from "../index.js";
import type { Chains } from "./match/chain.js";
import { planOf } from "./match/index.js";
import { jsonText, tomlText } from "./print/index.js";
import { jsonTree, tomlTree } from "./syntax/index.js";
import { piecesOf } from "./syntax/pieces.js";

/** Changes a text that parses as `before` into one that parses as `after`. */
export type Editor = (text: string, before: unknown, after: unknown, chains: Chains) => string;

export function editorOf(format: Format): Editor | undefined {
  if (format === toml) return editToml;
  return format === json || format === jsonc ? editJson : undefined;
}

/** The most heap that an edit of a few values takes. The factors are measured on the worst shapes. */
export function bytesToEdit(format: Format, text: string, values: number): number {
  if (format !== toml) return 16 * text.length + 800 * values;
  let longest = 0;
  // Long strings are blanked in a piece, and blanks cost the parser nothing.
  for (const piece of piecesOf(text)) longest = Math.max(longest, piece.text.replace(/ +/g, " ").length);
  return 16 * text.length + 1100 * values + 600 * longest;
}

const editToml: Editor = (text, before, after, chains) => {
  // With a line end before it, the first line is like any other.
  const lineEnd = lineEndOf(text);
  const tree = tomlTree(lineEnd + text, before);
  return tomlText(tree, planOf(tree, after, chains), lineEnd).replace(/^\r?\n/, "");
};

const editJson: Editor = (text, before, after, chains) => {
  const tree = jsonTree(text, before);
  return jsonText(tree, planOf(tree, after, chains), lineEndOf(text));
};

/** The line end that most lines have. */
function lineEndOf(text: string): string {
  let [lines, withReturn] = [0, 0];
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) {
    lines++;
    if (text[at - 1] === "\r") withReturn++;
  }
  return 2 * withReturn > lines ? "\r\n" : "\n";
}
