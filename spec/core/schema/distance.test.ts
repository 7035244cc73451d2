import { tryMigrateValue, versioned } from "try-migrate";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { issues, next, only, refused, same } from "../../support/helpers.js";

const [text, number] = [v.string(), v.number()];
const Server = v.object({ host: text, port: number });
const many = (count, item) => Array.from({ length: count }, () => ({ ...item }));
const named = (items) => Object.fromEntries(items.map((item, index) => [`s${index}`, item]));
const slipped = many(150, { host: "a", port: "1" });

/** The closer schema must win whether it is the older or the newer. */
function expectCloser(closer, further, document, options) {
  const closest = (older, newer) =>
    refused(tryMigrateValue(next(only(older, options), newer, same, options), document), "no-match").closest;
  expect([closest(closer, further), closest(further, closer)]).toEqual([1, 2]);
}

describe.each([true, false])("one slip in many items counts once (strict: %s)", (strict) => {
  const rivals = [v.object({ name: text }), v.looseObject({ name: text }), v.object({ servers: text })];
  test.each([
    ["a list", v.array(Server), slipped],
    ["a record", v.record(text, Server), named(slipped)],
    ["a list of numbers", v.array(number), slipped.map(() => "1")],
    ["a record of numbers", v.record(text, number), named(slipped.map(() => "1"))],
    ["a list of nested chains", v.array(versioned(only(Server))), slipped],
    ["a nested chain's list", versioned(only(v.array(Server))), slipped],
    ["two slips", v.array(Server), many(150, { host: 1, port: "1" })],
  ])("in %s", (_, schema, servers) => {
    for (const rival of rivals) expectCloser(v.object({ servers: schema }), rival, { servers }, { strict });
  });

  test("and hides no fault that comes after it", () => {
    const [closer, further] = [text, number].map((last) => v.object({ servers: v.array(Server), last }));
    expectCloser(closer, further, { servers: many(1500, slipped[0]), last: "x" }, { strict });
    const result = tryMigrateValue(only(further, { strict }), { servers: slipped, last: "x" });
    expect(issues(result)).toHaveLength(100);
    expect(issues(result).at(-1)).toMatch(/^last: /);
  });
});

test("an explanation stops early in a document that is wrong throughout", () => {
  let reads = 0;
  const counted = v.custom(() => ++reads < 0);
  const row = (item) => Array(100).fill(item);
  const head = only(v.array(v.array(v.array(counted))));
  expect(issues(tryMigrateValue(head, row(row(row(0)))))).toHaveLength(100);
  expect(reads).toBeLessThan(5000);
});

describe("the closest version explains most of the document", () => {
  const Servers = v.object({ servers: v.array(Server) });

  test("a version that lacks one key explains nothing below it", () => {
    expectCloser(Servers, v.object({ name: v.optional(text) }), { servers: slipped });
    expectCloser(Servers, v.object({ server: v.optional(v.array(Server)) }), { servers: slipped });
  });

  test("nor does a variant that knows no such tag", () => {
    expectCloser(Servers, v.variant("type", [v.object({ type: v.literal("a") })]), { servers: slipped });
  });

  test("an open table explains only the keys that it names", () => {
    const document = { host: "a", port: "1", theirs: { x: 1, y: 2 } };
    expectCloser(v.looseObject(Server.entries), v.looseObject({ address: text }), document);
  });

  test("different mistakes count each", () => {
    const [closer, further] = [text, number].map((type) => v.object({ a: type, b: type, c: number }));
    expectCloser(closer, further, { a: "x", b: "x", c: "x" });
  });

  test("a check of the whole document is one fault", () => {
    const never = v.check(() => false);
    expectCloser(v.pipe(Server, never), v.object({ name: text }), { host: "a", port: 1 });
  });
});
