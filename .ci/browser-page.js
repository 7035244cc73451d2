// What browser.ts calls in the page. It is bundled beside the recipe of docs/browser.md.
import { defineVersion, evolve, jsonc, toml } from "try-migrate";
import { rewrite } from "try-migrate/edit";
import * as v from "valibot";
import { loadSettings, updateSettings } from "./settings.js";

globalThis.site = {
  load() {
    const result = loadSettings();
    return result.ok ? result : result.error.code;
  },
  update(changes) {
    try {
      updateSettings(changes);
    } catch (error) {
      if (!error.code) throw error;
      return error.code;
    }
  },
  renameIn(name, text) {
    const schema = v.object({ a: v.number(), at: v.optional(v.date()) });
    const V1 = defineVersion({ version: 1, format: { toml, jsonc }[name], schema });
    return rewrite(evolve(V1, { version: 2, rename: { a: "b" } }), text);
  },
};
