import { json, jsonc, toml } from "try-migrate";
import { rewrite } from "try-migrate/edit";
import * as v from "valibot";
import { expect, test } from "vitest";
import { only } from "../support/helpers.js";

/** Edits any document of a format. */
export function editorFor(format) {
  const head = only(v.any(), { format });
  return (text, change, options = {}) => rewrite(head, text, { change, ...options });
}

export const [editToml, editJson, editJsonc] = [toml, json, jsonc].map(editorFor);

/** A test for each text, change and result, with either line end. */
export function cases(table, editor = editToml) {
  test.each(Object.entries(table))("%s", (_, [before, change, after]) => {
    const edit = (text) => editor(text, (stored) => void change(stored));
    expect(edit(before)).toBe(after);
    if (before.includes("\n")) expect(edit(before.replaceAll("\n", "\r\n"))).toBe(after.replaceAll("\n", "\r\n"));
  });
}

/** Moves a key within a table, or to another. */
export function move(from, key, to, name = key) {
  const value = from[key];
  delete from[key];
  to[name] = value;
}
