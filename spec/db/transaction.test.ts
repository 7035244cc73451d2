import { describe, expect, onTestFinished, test, vi } from "vitest";
import { people2 } from "../../fixtures/people.ts";
import { thrown } from "../support/helpers.js";
import { filled, ids, newPath, open, person, sql } from "./support.js";

function start(path = ":memory:", options = {}) {
  const db = open(path, { items: people2 }, options);
  const heard = [];
  db.collections.items.watch({}, ({ type, before, after }) => heard.push(`${type} ${(after ?? before)?.id}`));
  return { db, people: db.collections.items, heard };
}

const fail = () => {
  throw new Error("mine");
};

describe("transactions", () => {
  test("they nest, and a throw undoes only its own", () => {
    const { db, people, heard } = start();
    const result = db.transaction(() => {
      people.insert(person(1));
      expect(() => db.transaction(() => fail(db.transaction(() => people.insert(person(2)))))).toThrow("mine");
      thrown(() => people.insert(person(1)), "duplicate-key");
      db.transaction(() => people.insert(person(3)));
      expect(heard).toEqual([]);
      return people.count();
    });
    expect(() => db.transaction(() => fail(people.remove(1)))).toThrow("mine");
    expect([result, ids(people.scan()), heard]).toEqual([2, [1, 3], ["insert 1", "insert 3"]]);
  });

  test("one that returns a promise is rolled back", async () => {
    const { db, people, heard } = start();
    expect(() => db.transaction(() => Promise.reject(people.insert(person(1))))).toThrow(TypeError);
    expect(() => db.transaction(async () => people.insert(await person(2)))).toThrow(TypeError);
    expect(() => db.read(() => Promise.resolve())).toThrow(TypeError);
    await new Promise(setImmediate);
    expect([people.count(), heard]).toEqual([0, []]);
  });

  test("read keeps one view, and takes no write", () => {
    const path = newPath();
    const [{ db, people }, other] = [start(path), start(path)];
    db.read(() => {
      other.people.insert(person(1));
      expect([people.count(), people.get(1), [...people.scan()]]).toEqual([0, undefined, []]);
      expect(() => people.insert(person(2))).toThrow(TypeError);
    });
    db.transaction(() => people.insert(person(db.read(() => people.count()) + 1)));
    expect(ids(people.scan())).toEqual([1, 2]);
  });

  test("what would end a transaction is refused inside one", () => {
    const { db } = start();
    for (const call of [db.close, db.compact, () => db.snapshot(newPath())])
      expect(() => db.transaction(call)).toThrow("cannot run inside");
  });

  test("a lock that does not come is a conflict, and holds up no reader", () => {
    const path = newPath();
    start(path).db.transaction(() => {
      const { people } = start(path, { timeout: 20 });
      expect(thrown(() => people.insert(person(1)), "conflict").path).toBe(path);
      expect(people.count()).toBe(0);
    });
  });

  test.each([
    ["a write", ({ people }) => people.insert(person(1))],
    ["compact", ({ db }) => db.compact()],
  ])("after %s did not get the lock, the connection works as before", (_, attempt) => {
    const path = newPath();
    const [holder, waiter] = [start(path), start(path, { timeout: 20 })];
    holder.db.transaction(() => thrown(() => attempt(waiter), "conflict"));
    waiter.people.insert(person(2));
    waiter.db.snapshot(newPath());
    waiter.db.compact();
    expect(ids(holder.people.scan())).toEqual([2]);
  });
});

describe("watch", () => {
  test("a listener hears of records that were or are in its range, until it is stopped", () => {
    const { people } = start();
    const changes = [];
    const stop = people.index("place").watch({ prefix: ["NO"] }, (change) => changes.push(change));
    const [oslo, lund] = [person(1, { city: "Oslo" }), person(1, { country: "SE", city: "Lund" })];
    people.insert(oslo);
    people.insert(person(2));
    people.upsert(lund);
    people.upsert(lund);
    people.update(1, () => oslo);
    people.remove(1);
    people.remove(1);
    stop();
    people.insert(oslo);
    expect(changes).toStrictEqual([
      { type: "insert", before: undefined, after: oslo },
      { type: "update", before: oslo, after: lund },
      { type: "update", before: lund, after: oslo },
      { type: "remove", before: oslo, after: undefined },
    ]);
  });

  test("it is told after the commit, and only of this connection's writes", () => {
    const path = newPath();
    const [{ people }, other] = [start(path), start(path)];
    const seen = [];
    people.watch({}, () => seen.push(other.people.count()));
    people.insert(person(1));
    expect([seen, other.heard]).toEqual([[1], []]);
  });

  test("one that throws or changes its values disturbs nothing", () => {
    const warn = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    const { people } = start();
    const later = [];
    people.watch({}, ({ after }) => fail(after.id++));
    people.watch({}, ({ after }) => later.push(after));
    expect([people.insert(person(1)), people.get(1), ...later]).toEqual([person(1), person(1), person(1)]);
    expect(warn.mock.calls).toMatchObject([[{ name: "ListenerWarning", cause: { message: "mine" } }]]);
  });

  test("what a listener writes is told in its turn", () => {
    const { db, people, heard } = start();
    people.watch({ eq: 1 }, () => people.insert(person(3)));
    db.transaction(() => [person(1), person(2)].map(people.insert));
    expect(heard).toEqual(["insert 1", "insert 2", "insert 3"]);
  });

  test("the removal of a record that cannot be read has no before", () => {
    const path = filled(people2, [person(1)]);
    sql(path, "UPDATE items SET body = '{'");
    const { people, heard } = start(path);
    people.remove(1);
    expect(heard).toEqual(["remove undefined"]);
  });
});
