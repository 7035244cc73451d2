import { evolve } from "try-migrate";
import { decode, decodeAsync, encode, readHeader } from "try-migrate/envelope";
import * as v from "valibot";
import { expect, test } from "vitest";
import { msgpack } from "../support/formats.js";
import { loaded, next, only, refused, same, thrown } from "../support/helpers.js";

// As much of bincode as these values need: a small signed integer in zigzag form, then an ASCII character.
const bincode = {
  name: "bincode",
  binary: true,
  parse: ([x, c]) => ({ x: x / 2, ...(c && { c: String.fromCharCode(c) }) }),
  stringify: ({ x, c }) => Uint8Array.of(x * 2, ...(c ? [c.charCodeAt(0)] : [])),
};
const Dot1 = only(v.object({ x: v.number() }), { format: bincode });
const Dot2 = next(Dot1, v.object({ x: v.number(), c: v.string() }), (old) => ({ ...old, c: "?" }), {
  downgrade: ({ x }) => ({ x }),
});
const id = { id: 1 };
const envelope = (version, text) => Buffer.concat([Uint8Array.of(1, 0, 0, 0, version, 0, 0, 0), Buffer.from(text)]);

test("has native_model's bytes", () => {
  const old = Uint8Array.of(1, 0, 0, 0, 1, 0, 0, 0, 200);
  expect(encode(Dot2, { x: 100, c: "a" }, id)).toEqual(Uint8Array.of(1, 0, 0, 0, 2, 0, 0, 0, 200, 97));
  expect(encode(Dot2, { x: 100, c: "a" }, { id: 1, to: 1 })).toEqual(old);
  expect(decode(Dot2, old, id)).toStrictEqual({ ok: true, value: { x: 100, c: "?" }, version: 1, migrated: true });
  expect(readHeader(encode(Dot1, { x: 1 }, { id: 0xfffffffe })).id).toBe(0xfffffffe);
});

test("the header decides between versions of one shape", () => {
  const Time = v.object({ t: v.number() });
  const head = next(only(Time), Time, (old) => ({ t: old.t * 1000 }));
  expect([1, 2].map((version) => loaded(decode(head, envelope(version, "t = 2"), id)).t)).toEqual([2000, 2]);
});

test("a marker may be absent, but not disagree", () => {
  const head = only(v.object({}), { marker: "v" });
  expect([envelope(1, ""), encode(head, {}, id)].map((bytes) => decode(head, bytes, id).ok)).toEqual([true, true]);
  expect(refused(decode(head, envelope(1, "v = 2"), id), "no-match").message).toContain("header says version 1");
});

test.each([decode, decodeAsync])("takes the options of a load, but no version against its header: %#", async (load) => {
  const head = next(only(v.object({ n: v.string() })), v.object({ n: v.pipe(v.string(), v.transform(Number)) }));
  const bytes = envelope(1, 'n = "5"');
  expect(loaded(await load(head, bytes, { id: 1, version: 1, mine: true }))).toEqual({ n: 5 });
  expect(loaded(await load(head, bytes, { id: 1, as: "stored" }))).toEqual({ n: "5" });
  refused(await load(head, bytes, { id: 1, version: 2 }), "invalid-header");
  await expect((async () => load(head, new Uint8Array(), { id: 1, limit: {} }))()).rejects.toThrow('"limits"');
});

test("an open table may hold an old key, since the header tells its version", () => {
  const head = evolve(only(v.looseObject({ a: v.optional(v.number()) })), { version: 2, rename: { a: "b" } });
  expect(loaded(decode(head, encode(head, { a: 1 }, id), id))).toEqual({ a: 1 });
});

test("refusals", () => {
  const head = next(only(v.object({})), v.object({}), same, { version: 3 });
  for (const bytes of [new Uint8Array(7), "12345678", undefined]) refused(decode(head, bytes, id), "invalid-header");
  thrown(() => readHeader(new Uint8Array()), "invalid-header");
  expect(refused(decode(head, envelope(1, ""), { id: 2 }), "wrong-id")).toMatchObject({ found: 1, expected: 2 });
  expect(refused(decode(head, envelope(4, ""), id), "too-new").found).toBe(4);
  expect(refused(decode(head, envelope(2, ""), id), "unknown-version").found).toBe(2);
  refused(decode(head, envelope(1, "="), id), "parse");
  expect(refused(decode(head, envelope(1, "a = 1"), id), "no-match").attempts).toHaveLength(1);
  expect(() => encode(head, {}, { id: -1 })).toThrow(TypeError);
});

test("decodes without a copy, at any offset", () => {
  const head = only(v.object({ data: v.instance(Uint8Array), none: v.optional(v.string()) }), { format: msgpack });
  const bytes = encode(head, { data: Uint8Array.of(1, 2, 3), none: undefined }, id);
  const shifted = Uint8Array.of(9, 9, 9, ...bytes).subarray(3);
  expect(readHeader(shifted)).toMatchObject({ id: 1, version: 1, body: { byteOffset: 11 } });
  const { data } = loaded(decode(head, shifted, id));
  expect([...data]).toEqual([1, 2, 3]);
  expect(data.buffer).toBe(shifted.buffer);
});
