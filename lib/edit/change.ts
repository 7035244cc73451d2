// What goes to the author's `change`, and what comes back from it.
import { TomlDate } from "smol-toml";
import { demand, type Path } from "../base/error.js";
import type { Limits } from "../base/limits.js";
import { type Patch, patched } from "../base/values/paths.js";
import { defusePromise, isObject } from "../base/values/table.js";
import { accept, type Reading, storedOf } from "../core/internal.js";
import type { Version } from "../index.js";
import { checkRoomToCopy, countValues } from "./room.js";
import { isContainer } from "./syntax/tree.js";

/** The stored form to hand to `change`. */
export function formToChange(reading: Reading): unknown {
  checkRoomToCopy(countValues(reading.input));
  return storedOf(reading);
}

/** Checks what the author's `change` made of `stored`: what it returned or, failing that, `stored` itself. */
export function changedReading(
  head: Version,
  stored: unknown,
  returned: unknown,
  options?: { limits?: Limits | undefined },
): Reading {
  demand(!defusePromise(returned), "change returned a promise, but here it must be synchronous.");
  const checked = (form: unknown): Reading => accept(head, form, { limits: options?.limits });
  if (returned === undefined || returned === stored) return checked(stored);

  const reading = checked(returned);
  const dates = new Map<string, Date>();
  visit(stored, (part, path) => {
    // `(s) => (s.db = { ... })` would replace the whole document, if its schema is loose enough.
    demand(
      part !== returned,
      "change returned a part of its argument. Put braces around its body or, to keep only that part, return a copy.",
    );
    if (part instanceof TomlDate) dates.set(clueOf(part, path), part);
  });
  const patches = dates.size ? clonedDates(returned, dates) : [];
  return patches.length ? checked(patched(returned, patches)) : reading;
}

/** `structuredClone` makes an instant of a local date or time. These patches put the originals back. */
function clonedDates(returned: unknown, originals: Map<string, Date>): Patch[] {
  const patches: Patch[] = [];
  visit(returned, (part, path) => {
    if (!(part instanceof Date) || part instanceof TomlDate) return;
    const value = originals.get(clueOf(part, path));
    if (value) patches.push({ path: [...path], value });
  });
  return patches;
}

/** Items may have moved, so indexes do not count. */
function clueOf(date: Date, path: Path): string {
  return JSON.stringify([date.getTime(), path.filter((key) => typeof key === "string")]);
}

/** Shows every object inside a value, which may be circular. */
function visit(value: unknown, see: (part: object, path: Path) => void, path: Path = [], open: unknown[] = []): void {
  if (!isContainer(value) || open.includes(value)) return;
  open.push(value);
  for (const [key, part] of Array.isArray(value) ? value.entries() : Object.entries(value)) {
    if (!isObject(part)) continue;
    path.push(key);
    see(part, path);
    visit(part, see, path, open);
    path.pop();
  }
  open.pop();
}
