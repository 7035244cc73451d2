import { randomUUID } from "node:crypto";
import fs from "node:fs";
import { join, resolve } from "node:path";
import { evolve, json, versioned } from "try-migrate";
import * as v from "valibot";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import Released from "../../fixtures/steps/released.ts";
import { msgpack } from "../support/formats.js";
import { scratchFolder } from "../support/helpers.js";
import { root } from "../support/processes.js";
import { after, first, found, maybe, reportOn, seconds, stepOf, text, via } from "./support.js";

const number = v.number();
let samples;
const read = () => fs.readFileSync(samples, "utf8");
const guarded = (head) => found(head, { samples });

beforeEach(() => {
  samples = join(scratchFolder(), "new", "chain.samples.json");
  vi.stubEnv("CI", undefined);
});
afterEach(() => vi.useRealTimers());

/** Records one chain, and gives the findings for the other. */
async function edited(released, now) {
  expect(await guarded(released)).toEqual([]);
  const recorded = read();
  const findings = await guarded(now);
  expect(read()).toBe(recorded);
  return findings;
}

describe("an edit of a released version", () => {
  const upTo = (most) => v.pipe(number, v.maxValue(most));
  test.each([
    ["an option less", v.picklist(["a", "b", "c"]), v.picklist(["a", "c"])],
    ["a lower bound", upTo(100), upTo(99)],
    ["whole numbers only", number, v.pipe(number, v.integer())],
    ["no empty text", text, v.pipe(text, v.nonEmpty())],
    ["no empty list", v.array(text), v.pipe(v.array(text), v.nonEmpty())],
    ["required", maybe, text],
    ["another default", v.optional(number, 1), v.optional(number, 2)],
    ["another transform", seconds, via(number, (s) => s * 60_000)],
    ["a new transform", text, v.pipe(text, v.trim())],
    ["another date", v.date(), via(v.date(), (at) => new Date(+at + 1))],
    ["another bigint", v.bigint(), via(v.bigint(), (n) => n + 1n)],
    ["another set", via(v.array(text), (all) => new Set(all)), via(v.array(text), (all) => new Set(all.slice(1)))],
    ["another instance", via(text, (id) => new URL(`a:${id}`)), via(text, (id) => new URL(`b:${id}`))],
  ])("is found: %s", async (_, was, is) => {
    expect(await edited(first({ field: was }), first({ field: is }))).toEqual(["changed 1 field"]);
  });

  test("passes if it is a widening", async () => {
    const wider = first({ n: v.union([upTo(200), text]), name: maybe, more: maybe });
    expect(await edited(first({ n: upTo(100), name: text }), wider)).toEqual([]);
  });

  test("is found in the bytes of a binary format", async () => {
    const bytes = v.instance(Uint8Array);
    const [was, is] = [bytes, via(bytes, (all) => all.toReversed())].map((data) =>
      first({ data }, { format: msgpack }),
    );
    expect(await edited(was, is)).toEqual(["changed 1 data"]);
    expect(await guarded(was)).toEqual([]);
    expect((await reportOn(is, { samples })).findings[0].document).toBeInstanceOf(Uint8Array);
  });

  test("is found in data that looks like the file's own signs", async () => {
    const holding = ($varies) => first({ field: via(text, () => ({ $varies, n: 1 / 0 })) });
    expect(await edited(holding(true), holding(false))).toEqual(["changed 1 field.$varies"]);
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
    expect(await edited(refusing(""), refusing())).toEqual([]);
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

describe("the file", () => {
  const V1 = first({ name: text, wait: seconds });
  const V2 = evolve(V1, { version: 2, rename: { name: "title" }, format: json });

  test("is small, and the same every time", async () => {
    await guarded(V2);
    const text = read();
    fs.rmSync(samples);
    await guarded(V2);
    expect(read()).toBe(text);
    expect(text.length).toBeLessThan(4000);
  });

  test.each([
    ["as written", (text) => text],
    ["with CRLF and a byte-order mark", (text) => `\ufeff${text.replaceAll("\n", "\r\n")}`],
    ["on one line, with its keys sorted", (text) => JSON.stringify({ entries: [], ...JSON.parse(text) })],
    ["with a trailing comma", (text) => text.replace(/\}\n {2}\]/, "},\n  ]")],
    ["with comments", (text) => `${text.replace(/\}\n {2}\]/, "} // released\n  ]")}// [end]\n`],
  ])("only grows, %s", async (_, save) => {
    await guarded(V1);
    const before = save(read());
    fs.writeFileSync(samples, before);
    expect(await guarded(V2)).toEqual([]);
    const now = read();
    const at = [...before].findIndex((letter, index) => letter !== now[index]);
    expect(now.length).toBeGreaterThan(before.length);
    expect(now.slice(0, at) + now.slice(at - before.length)).toBe(before);
    expect(/(?<!\r)\n/.test(now) && now.includes("\r")).toBe(false);
    vi.stubEnv("CI", "true");
    expect(await guarded(V2)).toEqual([]);
  });

  test("is not written where CI is set", async () => {
    vi.stubEnv("CI", "true");
    expect(await guarded(V1)).toEqual(["changed 1"]);
    expect(fs.existsSync(samples)).toBe(false);
  });

  test("does not record a step that has a finding", async () => {
    expect(await guarded(after(V1, { name: text }, ({ name }) => ({ name })))).toEqual(["field-lost 2 wait"]);
    expect(await guarded(V2)).toEqual([]);
  });

  test("misses a version that is gone", async () => {
    expect(await edited(V2, V1)).toEqual(["changed 2"]);
  });

  test("tells apart two nested chains in one place", async () => {
    const head = first({ part: v.union([versioned(V1), versioned(first({ size: number }))]) });
    expect(await edited(head, head)).toEqual([]);
  });

  test("lets a nested chain grow, and guards it by itself", async () => {
    const holding = (inner) => first({ jobs: v.array(versioned(inner)) });
    await guarded(holding(V1));
    expect(await guarded(holding(V2))).toEqual([]);
    const { findings } = await reportOn(holding(evolve(V1, { version: 2, rename: { name: "label" } })), { samples });
    expect(findings).toContainEqual(expect.objectContaining({ kind: "changed", version: 2, nested: ["jobs", 0] }));
  });

  test.each([
    ['{ "try-migrate-samples": 2, "versions": {} }', /format 2, and this release reads up to 1/],
    ['{ "name": "some-package" }', /some other file/],
    ['{ "try-migrate-samples": 1,\n<<<<<<< HEAD', /line 2/],
    ['{ "try-migrate-samples": 1, "entries": [{ "version": 1, "samples": [] }] }', /entries\.0\.samples/],
  ])("is refused, and left alone: %s", async (content, reason) => {
    samples = join(scratchFolder(), "samples.json");
    fs.writeFileSync(samples, content);
    await expect(guarded(V1)).rejects.toThrow(reason);
    expect(read()).toBe(content);
  });

  test("of release 0.3.0 still holds", async () => {
    samples = join(root, "fixtures/released/0.3.0/chain.samples.json");
    vi.stubEnv("CI", "true");
    expect(await found(Released, { samples, allow: [{ kind: "ambiguous" }] })).toEqual([]);
  });
});
