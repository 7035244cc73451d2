// The words of a name, by which two names that are spelt differently can be found alike.
import type { Key } from "../syntax/tree.js";

/** `maxRetries`, `max-retries` and `MAX_RETRIES` have the same words. A plural counts as the singular. */
export function wordsOf(name: Key): string[] {
  return `${name}`.split(/[\s_.-]+|(?<=[a-z\d])(?=[A-Z])/).map((word) => singular(word.toLowerCase()));
}

function singular(word: string): string {
  return word.replace(/ies$/, "y").replace(/(?<=..)s$/, "");
}

/** A name without its last word, and without its first. A stem as short as `max` or `dir` says too little. */
export function stemsOf(name: Key): string[] {
  const words = wordsOf(name);
  return [words.slice(0, -1).join(""), words.slice(1).join("")].filter((stem) => stem.length > 3);
}

const TERM = /[\p{L}\p{N}]+(?:[-_.][\p{L}\p{N}]+)*/gu;

/** The names in a text, without its numbers: `"pytest-cov[toml]>=4.1"` has `pytest-cov` and `toml`. */
export function termsOf(text: string): string[] {
  return (text.toLowerCase().match(TERM) ?? []).filter((term) => /^\P{N}|^[^.]*\p{L}/u.test(term));
}
