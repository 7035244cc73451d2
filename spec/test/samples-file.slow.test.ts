import fs from "node:fs";
import { join } from "node:path";
import { evolve, json, versioned } from "try-migrate";
import * as v from "valibot";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { scratchFolder } from "../support/helpers.js";
import { after, edited, first, found, reportOn, seconds, text } from "./support.js";

const number = v.number();
let samples;
const read = () => fs.readFileSync(samples, "utf8");
const guarded = (head) => found(head, { samples });

beforeEach(() => {
  samples = join(scratchFolder(), "new", "chain.samples.json");
  vi.stubEnv("CI", undefined);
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
    expect(await edited(samples, V2, V1)).toEqual(["changed 2"]);
  });

  test("tells apart two nested chains in one place", async () => {
    const head = first({ part: v.union([versioned(V1), versioned(first({ size: number }))]) });
    expect(await edited(samples, head, head)).toEqual([]);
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
});
