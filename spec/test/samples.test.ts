import { randomUUID } from "node:crypto";
import fs from "node:fs";
import { join, resolve } from "node:path";
import * as v from "valibot";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import Released from "../../fixtures/steps/released.ts";
import { msgpack } from "../support/formats.js";
import { scratchFolder } from "../support/helpers.js";
import { root } from "../support/processes.js";
import { edited, first, found, maybe, reportOn, seconds, stepOf, text, via } from "./support.js";

const number = v.number();
let samples;
const read = () => fs.readFileSync(samples, "utf8");
const guarded = (head) => found(head, { samples });

beforeEach(() => {
  samples = join(scratchFolder(), "new", "chain.samples.json");
  vi.stubEnv("CI", undefined);
});
afterEach(() => vi.useRealTimers());

describe("an edit of a released version", () => {
  const upTo = (most) => v.pipe(number, v.maxValue(most));
  test.each([
    ["an option less", v.picklist(["a", "b", "c"]), v.picklist(["a", "c"])],
    ["a lower bound", upTo(100), upTo(99)],
    ["whole numbers only", number, v.pipe(number, v.integer())],
    ["no empty text", text, v.pipe(text, v.nonEmpty())],
    ["no empty list", v.array(text), v.pipe(v.array(text), v.nonEmpty())],
    ["a first limit to a text", text, v.pipe(text, v.maxLength(255))],
    ["a first limit to a list", v.array(text), v.pipe(v.array(text), v.maxLength(1000))],
    ["a first limit to a number", number, upTo(2 ** 32)],
    ["required", maybe, text],
    ["another default", v.optional(number, 1), v.optional(number, 2)],
    ["another transform", seconds, via(number, (s) => s * 60_000)],
    ["a new transform", text, v.pipe(text, v.trim())],
    ["another date", v.date(), via(v.date(), (at) => new Date(+at + 1))],
    ["another bigint", v.bigint(), via(v.bigint(), (n) => n + 1n)],
    ["another set", via(v.array(text), (all) => new Set(all)), via(v.array(text), (all) => new Set(all.slice(1)))],
    ["another instance", via(text, (id) => new URL(`a:${id}`)), via(text, (id) => new URL(`b:${id}`))],
  ])("is found: %s", async (_, was, is) => {
    expect(await edited(samples, first({ field: was }), first({ field: is }))).toEqual(["changed 1 field"]);
  });

  test("a first limit is shown by the document just beyond it", async () => {
    await guarded(first({ tags: v.array(text) }));
    const limited = first({
      tags: v.array(
        v.pipe(
          text,
          v.check(({ length }) => length <= 30),
        ),
      ),
    });
    const { findings } = await reportOn(limited, { samples });
    expect(findings).toMatchObject([{ path: ["tags", 0], document: expect.stringMatching(/\[ "\w{31}"/) }]);
  });

  test("passes if it is a widening", async () => {
    const wider = first({ n: v.union([upTo(200), text]), name: maybe, more: maybe });
    expect(await edited(samples, first({ n: upTo(100), name: text }), wider)).toEqual([]);
  });

  test("is found in the bytes of a binary format", async () => {
    const bytes = v.instance(Uint8Array);
    const [was, is] = [bytes, via(bytes, (all) => all.toReversed())].map((data) =>
      first({ data }, { format: msgpack }),
    );
    expect(await edited(samples, was, is)).toEqual(["changed 1 data"]);
    expect(await guarded(was)).toEqual([]);
    expect((await reportOn(is, { samples })).findings[0].document).toBeInstanceOf(Uint8Array);
  });

  test("is found in data that looks like the file's own signs", async () => {
    const holding = ($varies) => first({ field: via(text, () => ({ $varies, n: 1 / 0 })) });
    expect(await edited(samples, holding(true), holding(false))).toEqual(["changed 1 field.$varies"]);
  });
});

describe("an edit of a released step", () => {
  const swapping = (migrate) => stepOf({ a: text, b: text }, { x: text, y: text }, migrate);

  test("is found, with a real document", async () => {
    await guarded(swapping(({ a, b }) => ({ x: a, y: b })));
    const { findings } = await reportOn(
      swapping(({ a, b }) => ({ x: b, y: a })),
      { samples },
    );
    expect(findings).toMatchObject([{ kind: "changed", version: 2, document: 'v = 1\na = "a"\nb = "b"\n' }]);
    expect(findings[0].message).toContain('x was "a", and is "b"');
  });

  test("is found if it refuses more, and passes if it refuses less", async () => {
    const refusing = (...names) =>
      swapping(({ a, b }) => {
        if (names.includes(a)) throw new Error("refused");
        return { x: a, y: b };
      });
    expect(await edited(samples, refusing(""), refusing())).toEqual([]);
    expect(await guarded(refusing("", "a"))).toEqual(["changed 2"]);
  });

  test("ids, the date and local paths are left open, and what lies beside them is not", async () => {
    const stamping = (n) =>
      stepOf({ name: text }, v.looseObject({}), ({ name }) => ({
        name,
        n,
        id: randomUUID(),
        coin: Math.random() < 0.5,
        year: new Date().getFullYear(),
        file: resolve("a"),
      }));
    const RealDate = Date;
    expect(await guarded(stamping(1))).toEqual([]);
    expect(Date).toBe(RealDate);
    expect(read()).not.toContain(JSON.stringify(resolve("a")));
    vi.useFakeTimers({ now: Date.UTC(2077, 0), toFake: ["Date"] });
    expect(await guarded(stamping(1))).toEqual([]);
    expect(await guarded(stamping(2))).toEqual(["changed 2 *"]);
  });
});

describe("recording", () => {
  test("leaves open what depends on the time zone", async () => {
    const head = stepOf({ at: v.date() }, { hour: number }, ({ at }) => ({ hour: at.getHours() }));
    const [zone, now] = [process.env.TZ, new Date(0).toString()];
    expect(await guarded(head)).toEqual([]);
    expect([process.env.TZ, new Date(0).toString()]).toEqual([zone, now]);
    expect(read()).toContain('"hour": { "$varies": true }');
  });

  test("moves the date for the step alone, and not for a test that runs meanwhile", async () => {
    const [inside, outside] = [new Set(), new Set()];
    const century = () => Math.floor(new Date().getFullYear() / 100);
    const migrateAsync = async (old) => {
      await new Promise(setImmediate);
      inside.add(century());
      return old;
    };
    let isDone = false;
    const meanwhile = async () => {
      for (; !isDone; await new Promise(setImmediate)) outside.add(century());
    };
    const head = stepOf({ on: v.boolean() }, { on: v.boolean() }, undefined, { migrateAsync });
    await Promise.all([meanwhile(), guarded(head).finally(() => (isDone = true))]);
    expect([inside.size, outside.size]).toEqual([2, 1]);
  });
});

describe("a file of release 0.3.0", () => {
  beforeEach(() => {
    vi.stubEnv("CI", "true");
  });

  test("still holds", async () => {
    samples = join(root, "fixtures/released/0.3.0/chain.samples.json");
    expect(await found(Released, { samples, allow: [{ kind: "ambiguous" }] })).toEqual([]);
  });

  test("still knows what had no limit", async () => {
    samples = join(root, "fixtures/released/0.3.0/unlimited.samples.json");
    expect(await guarded(first({ tags: v.array(text) }))).toEqual([]);
    expect(await guarded(first({ tags: v.pipe(v.array(text), v.maxLength(50)) }))).toEqual(["changed 1 tags"]);
  });
});
