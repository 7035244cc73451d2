import { join } from "node:path";
import fc from "fast-check";
import { detect, json, MigrateError, serialize, toml, tryMigrate, tryMigrateValue } from "try-migrate";
import { decode, encode } from "try-migrate/envelope";
import { loadFileSync, saveFileSync } from "try-migrate/file";
import * as v from "valibot";
import { expect, test } from "vitest";
import Metadata from "../../fixtures/bundle-layer/chain.ts";
import { schemas } from "../support/arbitraries.js";
import { msgpack } from "../support/formats.js";
import { next, only, same, scratchFolder } from "../support/helpers.js";
import { RUNS } from "../support/seed.js";

const anything = fc.anything({
  key: fc.oneof(
    fc.constantFrom("a", "b", "c", "schema", "__proto__", "constructor", "toString"),
    fc.string({ unit: "binary" }),
  ),
  stringUnit: fc.oneof(fc.constantFrom("\ud800", "\r", "\n", '"', "\\"), fc.string({ unit: "binary", maxLength: 1 })),
  ...Object.fromEntries(
    ["BigInt", "Date", "Map", "Set", "TypedArray", "SparseArray", "NullPrototype", "BoxedValues"].map((kind) => [
      `with${kind}`,
      true,
    ]),
  ),
  maxDepth: 3,
});

/** A chain of random schemas, and values near each of them. */
const chains = (options, definition = fc.constant({})) =>
  fc.tuple(fc.array(schemas(options), { minLength: 1, maxLength: 4 }), definition).chain(([parts, first]) => {
    const head = parts.slice(1).reduce((from, { schema }) => next(from, schema), only(parts[0].schema, first));
    const near = fc.oneof(...parts.map(({ values }) => values));
    const stray = fc
      .tuple(near, fc.constantFrom("a", "b", "d"), anything)
      .map(([table, key, value]) => ({ ...table, [key]: value }));
    return fc.record({
      head: fc.constant(head),
      parts: fc.constant(parts),
      values: fc.array(fc.oneof(near, near, stray), { minLength: 5 }),
    });
  });

function expectResult(result) {
  if (result.ok) return;
  expect(result.error).toBeInstanceOf(MigrateError);
  expect(result.error.message.length).toBeLessThan(8000);
  expect(result.error.message.replaceAll("\n", "")).not.toMatch(/\p{Cc}/u);
  expect(result.error.message).not.toContain("asked again");
}

test("no bytes or text make a loader throw", () => {
  const pieces = fc.constantFrom(
    ..."[]{}=,.:\"'#\\\n\r \0",
    '"""',
    "a",
    "schema",
    "1",
    "1e999",
    "2023-02-30",
    "0x",
    "\ufeff",
    "é",
  );
  const inputs = fc.oneof(
    fc.uint8Array(),
    fc.string({ unit: "binary" }),
    fc.string({ unit: pieces }),
    fc.json(),
    anything,
  );
  const heads = [
    Metadata,
    next(only(v.unknown()), v.array(v.unknown()), same, { format: json }),
    only(v.object({}), { format: msgpack }),
  ];
  fc.assert(
    fc.property(fc.array(inputs, { minLength: 5 }), (all) => {
      for (const input of all) {
        const sealed = input instanceof Uint8Array ? Uint8Array.of(1, 0, 0, 0, 1, 0, 0, 0, ...input) : input;
        for (const head of heads)
          [tryMigrate(head, input), detect(head, input), decode(head, sealed, { id: 1 })].forEach(expectResult);
      }
    }),
  );
});

test("no value makes a loader throw", () => {
  const hostile = new Proxy({}, { ownKeys: () => null.x });
  fc.assert(
    fc.property(chains({ tricky: true }), anything, ({ head, values }, wild) => {
      for (const value of [...values, wild, { a: hostile }])
        expectResult(tryMigrateValue(head, value, { onAmbiguous: "error" }));
    }),
  );
});

test("matching gives the version and the value of a plain loop over strict valibot schemas", () => {
  let matched = 0;
  fc.assert(
    fc.property(chains({}, fc.constant({ format: json })), ({ head, parts, values }) => {
      for (const text of values.map((value) =>
        JSON.stringify(value, (key, part) =>
          typeof part === "bigint" || key === "constructor" || key === "__proto__" ? undefined : part,
        ),
      )) {
        const found = detect(head, text);
        if (found.error?.code === "parse") continue;
        expect(found.version ?? 0).toBe(parts.findLastIndex(({ twin }) => v.is(twin, JSON.parse(text))) + 1);
        // These schemas transform nothing, so an accepted document comes out whole.
        if (found.ok) expect(found.value).toStrictEqual(JSON.parse(text));
        matched += found.ok;
      }
    }),
  );
  expect(matched).toBeGreaterThan(1.25 * RUNS);
});

test("whatever is written comes back equal", ({ task }) => {
  const path = join(scratchFolder(), "stored");
  const definitions = fc.record({
    format: fc.constantFrom(toml, json, msgpack),
    marker: fc.constantFrom(undefined, "schema"),
  });
  const open = fc
    .tuple(definitions, fc.array(anything))
    .map(([definition, all]) => ({ head: only(v.looseObject({}), definition), values: all.map((a) => ({ a })) }));
  const ways = [
    (head, value) => tryMigrate(head, Buffer.from(serialize(head, value))),
    (head, value) => decode(head, encode(head, value, { id: 1 }), { id: 1 }),
    (head, value) => saveFileSync(head, path, value) ?? loadFileSync(head, path),
  ];
  // Bytes may come back as a Buffer, and a table without a prototype as an ordinary one.
  const sameBytes = (a, b) =>
    a instanceof Uint8Array && b instanceof Uint8Array ? Buffer.compare(a, b) === 0 : undefined;
  // A tester cannot be removed, and other files share this `expect`.
  expect.addEqualityTesters([
    (a, b) => (expect.getState().currentTestName === task.name ? sameBytes(a, b) : undefined),
  ]);
  let written = 0;
  fc.assert(
    fc.property(fc.oneof(chains({}, definitions), open), fc.constantFrom(...ways), ({ head, values }, writeAndLoad) => {
      for (const value of values) {
        let result;
        try {
          result = writeAndLoad(head, value);
        } catch (error) {
          expect(error.code).toBe("invalid-value");
          continue;
        }
        expect(result).toEqual({ ok: true, value, version: head.version, migrated: false });
        written++;
      }
    }),
  );
  expect(written).toBeGreaterThan(0.75 * RUNS);
});
