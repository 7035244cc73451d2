// Each kind of fault is found, at its version and its field.
import { randomUUID } from "node:crypto";
import { join } from "node:path";
import picomatch from "picomatch";
import { defineVersion, evolve, json } from "try-migrate";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { msgpack } from "../support/formats.js";
import { after, first, found, maybe, reportOn, seconds, stepOf, text, via } from "./support.js";

const [number, flag] = [v.number(), v.boolean()];
const filled = v.pipe(text, v.minLength(1));
const person = { name: text, mail: maybe };
const titled = { title: text, mail: maybe };
const same = (old) => old;
const documentOf = async (head) => (await reportOn(head)).findings[0].document;

const table = (rows) =>
  test.each(rows)("%s", async (_, make, ...expected) => expect(await found(make())).toEqual(expected));

describe("step-fails", () => {
  table([
    ["the old key stays", () => stepOf(person, titled, (old) => ({ ...old, title: old.name })), "step-fails 2 name"],
    [
      "what a lax version lets through",
      () => after(first(person, { strict: false }), person, (_, stored) => stored),
      "step-fails 2 further_key",
    ],
    [
      "a conversion",
      () =>
        evolve(first({ jobs: v.array(v.object({ port: text })) }), {
          version: 2,
          in: { jobs: { convert: { port: { schema: number, value: Number } } } },
        }),
      "step-fails 2 jobs.0.port",
    ],
    ["a guard is missing", () => stepOf(person, person, (old) => ({ ...old, mail: old.mail.trim() })), "step-fails 2"],
    [
      "the first of an empty list",
      () => stepOf({ all: v.array(text) }, { one: text }, (old) => ({ one: old.all[0] })),
      "step-fails 2 one",
    ],
    [
      "one option of many is not mapped",
      () =>
        stepOf({ n: v.picklist([..."abcdefghijklmnopqrstuvwxyz"]) }, { n: text }, ({ n }) => ({
          n: n.charCodeAt(0) === 113 ? undefined : n,
        })),
      "step-fails 2 n",
    ],
    [
      "the upper end of a bound",
      () => stepOf({ n: v.pipe(number, v.maxValue(256)) }, { n: v.pipe(number, v.maxValue(255)) }, same),
      "step-fails 2 n",
    ],
    [
      "a new limit to a length",
      () => stepOf({ s: text }, { s: v.pipe(text, v.maxLength(4096)) }, same),
      "step-fails 2 s",
    ],
    [
      "a new limit to a list",
      () => stepOf({ l: v.array(text) }, { l: v.pipe(v.array(text), v.maxLength(50)) }, same),
      "step-fails 2 l",
    ],
    [
      "two fields, each by itself",
      () => stepOf({ a: text, b: text }, { a: filled, b: filled }, same),
      "step-fails 2 a",
      "step-fails 2 b",
    ],
    [
      "a field of a record's values",
      () =>
        stepOf(
          { jobs: v.record(text, v.object({ cmd: text })) },
          { jobs: v.record(text, v.object({ cmd: filled })) },
          same,
        ),
      "step-fails 2 jobs.*.cmd",
    ],
    [
      "the other keys of an open table",
      () => stepOf(v.looseObject({ a: text }), { a: text }, same),
      "step-fails 2 further_key",
    ],
    [
      "every document is refused",
      () =>
        stepOf(person, person, () => {
          throw new Error("to do");
        }),
      "step-fails 2",
    ],
    [
      "behind a refusal",
      () =>
        stepOf({ on: flag, mail: maybe }, { mail: text }, (old) => {
          if (old.on) throw new Error("switch it off first");
          return { mail: old.mail };
        }),
      "step-fails 2 mail",
    ],
    [
      "a crash beside a TypeError of the step's own, with the same words",
      () =>
        stepOf(person, person, (old) => {
          if (!old.name) throw new TypeError("Cannot read");
          return { ...old, mail: old.mail.trim() };
        }),
      "step-fails 2",
    ],
    [
      "Node refuses a value",
      () => stepOf(person, { all: text }, (old) => ({ all: join(old.name, old.mail) })),
      "step-fails 2",
    ],
    [
      "a package refuses a value",
      () => stepOf({ name: text }, { name: text }, (old) => ({ name: old.name || picomatch(old.name) })),
      "step-fails 2",
    ],
    [
      "a function of evolve",
      () =>
        evolve(first(person), {
          version: 2,
          add: { host: { schema: text, value: (old) => old.mail.split("@").at(-1) } },
        }),
      "step-fails 2",
    ],
    [
      "a step that awaits",
      () =>
        stepOf(person, person, undefined, { migrateAsync: async (old) => ({ ...old, mail: (await old.mail).trim() }) }),
      "step-fails 2",
    ],
    [
      "a null that only an earlier step makes",
      () =>
        after(
          stepOf(person, { name: text, mail: v.nullable(text) }, (old) => ({ ...old, mail: old.mail ?? null })),
          person,
          (old) => ({ ...old, mail: old.mail.trim() }),
        ),
      "step-fails 3",
    ],
  ]);

  test("the document is the smallest, in its own format", async () => {
    const old = { ...person, tags: v.array(v.object({ n: number, on: v.optional(flag) })) };
    const now = { ...old, tags: v.array(v.object({ n: v.pipe(number, v.maxValue(500)), on: v.optional(flag) })) };
    expect(await documentOf(stepOf(old, now, same))).toBe('v = 1\nname = ""\n\n[[tags]]\nn = 501\n');
    expect(JSON.parse(await documentOf(after(first(old, { format: json }), now, same)))).toEqual({
      v: 1,
      name: "",
      tags: [{ n: 501 }],
    });
  });
});

describe("field-lost", () => {
  const job = v.object({ cmd: text, cwd: maybe });
  const strip = ({ mail: _, ...rest }) => rest;
  const Tree = v.object({ name: text, note: maybe, children: v.array(v.lazy(() => Tree)) });
  const bare = ({ name, children }) => ({ name, children: children.map(bare) });
  let count = 0;
  table([
    ["it is forgotten", () => stepOf(person, titled, (old) => ({ title: old.name })), "field-lost 2 mail"],
    [
      "a conversion ignores it",
      () => evolve(first(person), { version: 2, convert: { name: { schema: number, value: () => 1 } } }),
      "field-lost 2 name",
    ],
    ["it is set aside", () => stepOf(person, { name: text }, ({ mail: _, ...rest }) => rest), "field-lost 2 mail"],
    ["a helper sets it aside", () => stepOf(person, { name: text }, (old) => strip(old)), "field-lost 2 mail"],
    ["it is overwritten", () => stepOf(person, person, (old) => ({ ...old, mail: "none" })), "field-lost 2 mail"],
    [
      "another takes its place",
      () => stepOf({ a: text, b: text }, { x: text, y: text }, (old) => ({ x: old.a, y: old.a })),
      "field-lost 2 b",
    ],
    [
      "in a list",
      () =>
        stepOf({ jobs: v.array(job) }, { jobs: v.array(job) }, (old) => ({
          jobs: old.jobs.map(({ cmd }) => ({ cmd })),
        })),
      "field-lost 2 jobs.0.cwd",
    ],
    ["a whole table, once", () => stepOf({ job: v.optional(job) }, {}, () => ({})), "field-lost 2 job"],
    ["in a recursion, once", () => stepOf(Tree, Tree, bare), "field-lost 2 note"],
    [
      "the other keys of an open table",
      () => stepOf(v.looseObject({ a: text }), v.looseObject({ b: text }), (old) => ({ b: old.a })),
      "field-lost 2 *",
    ],
    [
      "a lax schema drops it",
      () => stepOf(person, { name: text, email: maybe }, same, { strict: false }),
      "field-lost 2 mail",
    ],
    [
      "beside an id, a clock, a counter and a coin",
      () =>
        stepOf(person, { title: text, id: text, at: number, n: number, coin: flag }, (old) => ({
          title: old.name,
          id: randomUUID(),
          at: Date.now(),
          n: count++ % 2,
          coin: Math.random() < 0.5,
        })),
      "field-lost 2 mail",
    ],
    [
      "it is checked and then forgotten",
      () =>
        stepOf(person, titled, (old) => {
          if (old.mail === "") throw new Error("an empty address");
          return { title: old.name };
        }),
      "field-lost 2 mail",
    ],
    [
      "beside a refusal of most documents",
      () =>
        stepOf({ ...person, key: text }, { name: text }, (old) => {
          if (old.key !== "open sesame") throw new Error("a wrong key");
          return { name: old.name };
        }),
      "field-lost 2 mail",
    ],
    [
      "in one option of a variant",
      () => {
        const schema = v.variant(
          "type",
          ["git", "dir"].map((type) => v.object({ type: v.literal(type), ref: maybe })),
        );
        return stepOf(schema, schema, (old) => (old.type === "git" ? old : { type: "dir" }));
      },
      "field-lost 2 ref",
    ],
  ]);

  test("the document shows a value being lost", async () => {
    expect(await documentOf(stepOf(person, titled, (old) => ({ title: old.name })))).toBe(
      'v = 1\nname = ""\nmail = "mail"\n',
    );
  });
});

describe("transformed-twice", () => {
  const wait = { wait: seconds };
  const link = via(text, (host) => `https://${host}`);
  const html = via(text, (plain) => plain.replaceAll("&", "&amp;"));
  const paths = { paths: via(v.array(text), (all) => [...all, "/usr/bin"]) };
  table([
    ["a rename", () => stepOf(wait, { delay: seconds }, (old) => ({ delay: old.wait })), "transformed-twice 2 delay"],
    ["a sum", () => stepOf(wait, wait, (old) => ({ wait: old.wait + 500 })), "transformed-twice 2 wait"],
    ["an escape", () => stepOf({ a: html }, { b: html }, (old) => ({ b: `<p>${old.a}` })), "transformed-twice 2 b"],
    ["a product", () => stepOf(wait, wait, (old) => ({ wait: old.wait * 2 })), "transformed-twice 2 wait"],
    ["a limit", () => stepOf(wait, wait, (old) => ({ wait: Math.min(old.wait, 10_000) })), "transformed-twice 2 wait"],
    [
      "another unit",
      () => stepOf(wait, { wait: via(number, (m) => m * 60_000) }, (old) => ({ wait: old.wait })),
      "transformed-twice 2 wait",
    ],
    [
      "text",
      () => stepOf({ url: link }, { url: link }, (old) => ({ url: `${old.url}/api` })),
      "transformed-twice 2 url",
    ],
    ["a list", () => stepOf(paths, paths, (old) => ({ paths: ["bin", ...old.paths] })), "transformed-twice 2 paths"],
    [
      "the value, in a step between stored forms",
      () => stepOf(wait, wait, (_, value) => ({ wait: value.wait }), { steps: "stored" }),
      "transformed-twice 2 wait",
    ],
    [
      "a function of evolve",
      () => evolve(first(wait), { version: 2, add: { read: { schema: seconds, value: (old) => old.wait / 2 } } }),
      "transformed-twice 2 read",
    ],
    [
      "a downgrade",
      () => stepOf(wait, wait, same, { downgrade: (now) => ({ wait: now.wait + 1 }) }),
      "transformed-twice 2 wait",
    ],
  ]);
});

describe("unwritable", () => {
  const nullable = { name: text, mail: v.nullable(text) };
  const withNull = () => stepOf(person, nullable, (old) => ({ ...old, mail: old.mail ?? null }));
  table([
    [
      "a zero whose sign is turned",
      () => stepOf({ debt: number }, { balance: number }, (old) => ({ balance: -old.debt })),
      "unwritable 2 balance",
    ],
    ["a null in TOML", withNull, "unwritable 2 mail"],
    [
      "it is blamed on the step that makes it",
      () => evolve(withNull(), { version: 3, rename: { mail: "email" } }),
      "unwritable 2 mail",
    ],
    [
      "a date, once the format is JSON",
      () => evolve(evolve(first({ at: v.optional(v.date()) }), { version: 2 }), { version: 3, format: json }),
      "unwritable 3 at",
    ],
  ]);
});

describe("downgrade-fails", () => {
  const back = (downgrade) => () => stepOf({ mail: text }, { mail: maybe, tag: maybe }, same, { downgrade });
  table([
    ["it crashes", back((now) => ({ mail: now.mail.trim() })), "downgrade-fails 2"],
    ["it keeps a new key", back((now) => ({ mail: "", ...now })), "downgrade-fails 2 tag"],
    [
      "behind a refusal",
      back(({ tag, mail }) => {
        if (tag !== undefined) throw new Error("no tags");
        return { mail };
      }),
      "downgrade-fails 2 mail",
    ],
  ]);
});

describe("ambiguous", () => {
  const V1 = defineVersion({ version: 1, schema: v.object({ n: number, mail: maybe }) });

  test("a change of meaning without a marker", async () => {
    const { findings } = await reportOn(after(V1, V1.schema, (old) => ({ ...old, n: old.n + 1 })));
    expect(findings).toMatchObject([
      { kind: "ambiguous", older: 1, version: 2, document: expect.stringContaining("n = ") },
    ]);
  });

  test.each([
    ["no markers", undefined, undefined],
    ["the same marker", { key: "v", value: 1 }, { key: "v", value: 1 }],
    ["ranges that overlap", { key: "v", value: "1", range: [1, 3] }, { key: "v", value: "2", range: [2, 3] }],
  ])("a change to the author's own format, with %s", async (_, older, marker) => {
    const from = first(person, { marker: older });
    expect(await found(after(from, person, same, { format: msgpack, marker }))).toEqual(["ambiguous 2"]);
  });

  test("the step of an allowed pair is still tested, because a stated version reaches it", async () => {
    const head = after(V1, V1.schema, (old) => ({ n: old.n + 1 }));
    expect(await found(head, { allow: [{ kind: "ambiguous" }] })).toEqual(["field-lost 2 mail"]);
  });
});
