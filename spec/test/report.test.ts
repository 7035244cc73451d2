import { assertChain, testChain } from "try-migrate/test";
import * as v from "valibot";
import { expect, test } from "vitest";
import { after, found, maybe, reportOn, stepOf, text } from "./support.js";

const Lossy = stepOf({ name: text, mail: maybe, phone: maybe }, { name: text }, ({ name }) => ({ name }));

test("assertChain rejects with the report", async () => {
  const allow = [{ path: ["phone"] }, { version: 9 }];
  const { message } = await assertChain(Lossy, { allow, runs: 1 }).catch((error) => error);
  expect(message.replace(/saw \d+/, "saw N")).toBe(`1 finding.

field-lost in version 2
  mail is lost: it has no effect on what the step from version 1 to 2 returns.
    v = 1
    name = ""
    mail = "mail"
  Fix: hand it on. If it is meant to go, remove it with evolve, or allow this finding.
  To allow it: { kind: "field-lost", version: 2, path: ["mail"] }

Step 1 to 2 saw N documents.
allow[1] matches no finding.`);
});

test("an entry of allow matches by the fields that it gives", async () => {
  expect(await found(Lossy, { allow: [{ kind: "field-lost" }] })).toEqual([]);
  expect(await found(Lossy, { allow: (await reportOn(Lossy)).findings.slice(1) })).toEqual(["field-lost 2 mail"]);
  expect(await found(Lossy, { allow: [{ kind: "step-fails", version: 2 }] })).toHaveLength(2);
});

test("the report counts the documents that a step saw and refused", async () => {
  const schema = { mode: v.picklist(["a", "b", "c"]) };
  const head = stepOf(schema, schema, (old) => {
    if (old.mode === "c") throw new Error("gone");
    return old;
  });
  expect((await testChain(head)).steps).toEqual([{ from: 1, to: 2, documents: 3, refused: 1 }]);
});

test("the documents are the same on every run, and others with a seed", async () => {
  const documentsFor = async (seed) => {
    const seen = new Set();
    const schema = { n: v.number(), s: text };
    await reportOn(
      stepOf(schema, schema, (old) => (seen.add(JSON.stringify(old)) ? old : undefined)),
      { seed },
    );
    return seen;
  };
  expect(await documentsFor(undefined)).toEqual(await documentsFor(undefined));
  expect(await documentsFor(7)).not.toEqual(await documentsFor(undefined));
});

test("a step's id does not make the report vary", async () => {
  const V2 = stepOf({ name: text }, { name: text, id: text }, (old) => ({ ...old, id: `${Math.random()}` }));
  const head = after(V2, { name: text }, ({ name }) => ({ name }));
  expect((await reportOn(head)).text).toBe((await reportOn(head)).text);
});

test("keys and documents stay text in the report", async () => {
  const { text: report } = await reportOn(stepOf({ "\x1b[2J\u202e": text }, {}, () => ({})));
  expect([...report].filter((letter) => "\x1b\u202e".includes(letter))).toEqual([]);
  expect(report).toContain('path: ["\\u001b[2J\\u202e"]');
});

test.each([
  [{ sample: "a.json" }, /Did you mean "samples"/],
  [{ allow: [[1, 2]] }, /allow must list entries/],
  [{ allow: [{}] }, /would match every finding/],
  [{ allow: [{ kind: "lost" }] }, /no kind "lost"/],
  [{ allow: [{ path: "mail" }] }, /array of keys/],
  [{ allow: [{ paths: ["mail"] }] }, /Did you mean "path"/],
  [{ examples: [{ name: "a" }] }, /text or bytes/],
  [{ runs: 0 }, /runs must be/],
  [{ seed: "1" }, /seed must be/],
])("%j is a TypeError", async (options, message) => {
  const error = await testChain(Lossy, options).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(TypeError);
  expect(error.message).toMatch(message);
});
