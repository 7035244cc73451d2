import { json, jsonc, toml } from "try-migrate";
import { rewrite } from "try-migrate/edit";
import * as v from "valibot";
import { only } from "../support/helpers.js";

/** Edits any document of a format. */
export function editorFor(format) {
  const head = only(v.any(), { format });
  return (text, change, options = {}) => rewrite(head, text, { change, ...options });
}

export const [editToml, editJson, editJsonc] = [toml, json, jsonc].map(editorFor);

/** Moves a key within a table, or to another. */
export function move(from, key, to, name = key) {
  const value = from[key];
  delete from[key];
  to[name] = value;
}
