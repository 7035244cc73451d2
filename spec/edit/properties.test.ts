import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { jsonc, toml } from "try-migrate";
import { describe, expect, test } from "vitest";
import { differences } from "../../lib/base/values/differences.js";
import { jsoncDocuments, tomlDocuments } from "./random-documents.js";
import { apply, containersOf, edits } from "./random-edits.js";
import { editorFor, editToml } from "./support.js";

/** Makes the edits in the text, and checks that it then holds what they made. */
function editedBy(format, text, steps) {
  let meant;
  const result = editorFor(format)(text, (stored) => {
    for (const step of steps) apply(stored, step);
    meant = stored;
  });
  expect(differences(meant, format.parse(result.replace(/^\ufeff/, "")))).toEqual([]);
  return result;
}

const tagsOf = (text) => (text.match(/<\d+>/g) ?? []).sort();
const tablesOf = (document) => containersOf(document).filter((part) => !Array.isArray(part));
const isWithin = (short, long) => {
  let at = 0;
  for (const char of long.split("")) if (char === short[at]) at++;
  return at === short.length;
};

describe.each([
  ["toml", toml, tomlDocuments],
  ["jsonc", jsonc, jsoncDocuments],
])("%s", (_, format, documents) => {
  const edit = editorFor(format);

  test("any edits give the document that was meant, with its line ends and no comment twice", () => {
    fc.assert(
      fc.property(documents, edits(), (text, steps) => {
        const result = editedBy(format, text, steps);
        if (text.includes("\r\n")) expect(result).not.toMatch(/(?<!\r)\n/);
        const count = (tags, tag) => tags.filter((other) => other === tag).length;
        const [before, after] = [tagsOf(text), tagsOf(result)];
        expect(after.filter((tag) => count(after, tag) > count(before, tag))).toEqual([]);
      }),
    );
  });

  test("a change that changes nothing keeps every byte", () => {
    fc.assert(fc.property(documents, (text) => edit(text, () => {}) === text));
  });

  test("adding takes no byte away", () => {
    fc.assert(
      fc.property(documents, edits(["add"]), (text, [step]) => {
        const visible = (text) => text.replace(/\s/g, "");
        // Headers cannot hold an item that is no table.
        fc.pre(!/\[\[/.test(text) || format !== toml || step.value?.constructor === Object);
        expect(isWithin(visible(text), visible(editedBy(format, text, [step])))).toBe(true);
      }),
    );
  });

  test("edits of one table leave every byte outside it", () => {
    fc.assert(
      fc.property(documents, edits(), (outside, steps) => {
        const text = edit(outside, (stored) => ({ ...stored, mine: { a: 1, b: { c: [2] } } }));
        const change = (stored) => {
          for (const step of steps) apply(stored, step);
        };
        expect(isWithin(outside, edit(text, change, { table: "mine" }))).toBe(true);
      }),
    );
  });

  test("renaming a key and renaming it back restores the text", () => {
    fc.assert(
      fc.property(documents, fc.nat(), fc.nat(), (text, table, key) => {
        let name;
        const renaming = (rename) => (stored) => {
          const tables = tablesOf(stored);
          const place = tables[table % tables.length];
          const entries = Object.entries(place);
          name ??= entries[key % entries.length]?.[0];
          for (const [key] of entries) delete place[key];
          for (const [key, value] of entries) place[rename(key)] = value;
        };
        const there = edit(
          text,
          renaming((key) => (key === name ? `${name}x` : key)),
        );
        expect(there.replaceAll(`${name}x`, name)).toBe(text);
        expect(
          edit(
            there,
            renaming((key) => (key === `${name}x` ? name : key)),
          ),
        ).toBe(text);
      }),
    );
  });

  test("a comment stays while its entry does, and the one after an entry goes with its line", () => {
    fc.assert(
      fc.property(documents, edits(["remove", "rename", "reverse"]), (text, [step]) => {
        const result = editedBy(format, text, [step]);
        const values = containersOf(format.parse(result)).flatMap((part) =>
          Object.values(part).map((value) => typeof value !== "object" && `<${value}>`),
        );
        const lives = (tag) => values.includes(tag);
        expect(tagsOf(result).filter(lives)).toEqual(tagsOf(text).filter(lives));
        const afterEntries = result.match(/(?<=[^\s[{] (?:#|\/\/) )<\d+>/g) ?? [];
        expect(afterEntries.filter((tag) => !lives(tag))).toEqual([]);
      }),
    );
  });

  test("edits that remove nothing lose no comment, and repeat none", () => {
    fc.assert(
      fc.property(documents, edits(["add", "rename", "reverse", "wrap"]), (plain, [step]) => {
        let serial = 0;
        const text = plain.replace(/(?<=# |\/\/ |\/\* )(?:<\d+>|\w+)/g, () => `<${serial++}>`);
        expect(tagsOf(editedBy(format, text, [step]))).toEqual(tagsOf(text));
      }),
    );
  });
});

// TOML_TEST names the folder of valid files of https://github.com/toml-lang/toml-test.
const folder = process.env.TOML_TEST;
const files = folder ? readdirSync(folder, { recursive: true }).filter((name) => `${name}`.endsWith(".toml")) : [];

test.each(files)("random edits of %s", (name) => {
  const text = readFileSync(join(folder, name), "utf8");
  expect(editToml(text, () => {})).toBe(text);
  fc.assert(
    fc.property(edits(), (steps) => void editedBy(toml, text, steps)),
    { numRuns: 50 },
  );
});
