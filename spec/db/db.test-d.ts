import { defineVersion, evolve } from "try-migrate";
import { collection, type DatabaseOptions, openDatabase, type Range } from "try-migrate/db";
import * as v from "valibot";
import { expectTypeOf, test } from "vitest";

const V1 = defineVersion({
  version: 1,
  schema: v.object({
    id: v.number(),
    mail: v.string(),
    country: v.picklist(["NO", "SE"]),
    city: v.nullish(v.string()),
    born: v.pipe(
      v.string(),
      v.transform((text) => new Date(text)),
    ),
    admin: v.boolean(),
  }),
});
const Person = evolve(V1, { version: 2, rename: { mail: "email" } });
type Value = v.InferOutput<typeof Person.schema>;
type Stored = v.InferInput<typeof Person.schema>;

const db = openDatabase(":memory:", {
  people: collection(Person, {
    key: "id",
    indexes: {
      email: { key: "email", unique: true },
      born: { key: "born" },
      place: { key: ["country", "city"], unique: true },
      lower: { key: (person) => person.email.toLowerCase(), revision: 1 },
      pair: { key: (person) => (person.admin ? [person.id, person.email] : undefined), unique: true },
    },
  }),
  computed: collection(Person, {
    key: (person) => BigInt(person.id),
    indexes: { city: { key: (person) => person.city } },
  }),
  compound: collection(Person, { key: ["email", "id"] }),
});
const { people, computed, compound } = db.collections;

test("writes take the stored form, and reads give the value", () => {
  expectTypeOf(people.insert).toEqualTypeOf<(stored: Stored) => Value>();
  expectTypeOf(people.get).toEqualTypeOf<(key: number) => Value | undefined>();
  expectTypeOf([...people.index("lower").scan()]).toEqualTypeOf<Value[]>();
  expectTypeOf(db.transaction(() => people.count())).toEqualTypeOf<number>();
  people.update(1, (stored) => {
    stored.born = "2000-01-01";
  });
  people.update(1, (stored) => ({ ...stored, country: "SE" }));
  people.watch({}, (change) => change.type === "insert" && expectTypeOf(change.after).toEqualTypeOf<Value>());
  // @ts-expect-error the value is not the stored form
  people.update(1, (stored) => ({ ...stored, born: new Date() }));
  // @ts-expect-error no such collection
  db.collections.persons;
});

test("each key has its type", () => {
  expectTypeOf(computed.remove).parameter(0).toEqualTypeOf<bigint>();
  expectTypeOf(compound.get).parameter(0).toEqualTypeOf<readonly [string, number]>();
  expectTypeOf(people.index("email").get).parameter(0).toEqualTypeOf<string>();
  expectTypeOf(people.index("place").get).parameter(0).toEqualTypeOf<readonly ["NO" | "SE", string]>();
  expectTypeOf(people.index("pair").get).parameter(0).toEqualTypeOf<readonly [number, string]>();
  people.index("born").scan({ gte: new Date(), reverse: true, limit: 1 });
  people.index("place").count({ prefix: ["NO"], lt: ["NO", "P"] });
  computed.index("city").scan({ prefix: "O" });
  // @ts-expect-error no such index
  people.index("mail");
  // @ts-expect-error it has no indexes
  compound.index("email");
  // @ts-expect-error not unique
  people.index("lower").get("a");
  // @ts-expect-error the key is a string
  people.index("lower").scan({ eq: 1 });
  // @ts-expect-error a number has no prefix
  people.scan({ prefix: 1 });
  // @ts-expect-error the first part is the country
  people.index("place").scan({ prefix: ["Oslo"] });
  // @ts-expect-error eq takes a whole key
  people.index("place").scan({ eq: ["NO"] });
});

test("an index with each has the items' type, and after takes a record", () => {
  const Note = defineVersion({
    version: 1,
    schema: v.object({ id: v.number(), tags: v.optional(v.array(v.nullable(v.string()))) }),
  });
  const { notes } = openDatabase(":memory:", {
    notes: collection(Note, {
      key: "id",
      indexes: {
        tag: { key: "tags", each: true },
        size: { key: (note) => note.tags?.map((tag) => tag?.length), each: true, unique: true },
      },
    }),
  }).collections;
  expectTypeOf(notes.index("tag").getAll).parameter(0).toEqualTypeOf<string>();
  expectTypeOf(notes.index("size").get).parameter(0).toEqualTypeOf<number>();
  expectTypeOf(people.index("lower").getAll("a")).toEqualTypeOf<Value[]>();
  people.index("lower").scan({ after: people.get(1) });
  // @ts-expect-error after takes a record, not a key
  people.scan({ after: 1 });
  // @ts-expect-error getAll takes no absent key
  computed.index("city").getAll(people.get(1)?.city);
  // @ts-expect-error a number has no items
  collection(Note, { key: "id", indexes: { id: { key: "id", each: true } } });
});

test("each upgrade has the types of its own collections", () => {
  openDatabase(
    ":memory:",
    { people: collection(Person, { key: "id" }) },
    {
      upgrades: [
        {
          name: "first",
          collections: { people: collection(V1, { key: "mail" }) },
          run({ collections }) {
            expectTypeOf(collections.people.get("a")).toEqualTypeOf<v.InferOutput<typeof V1.schema> | undefined>();
            // @ts-expect-error it is the next upgrade's
            collections.others;
          },
        },
        {
          name: "second",
          collections: { others: collection(Person, { key: (person) => person.id }) },
          run: ({ collections }) => expectTypeOf(collections.others.get(1)).toEqualTypeOf<Value | undefined>(),
        },
        { name: "third", run: ({ drop }) => drop("others") },
      ],
    },
  );
});

test("a range and options may be declared apart", () => {
  const range: Range<number> = { gt: 1 };
  const options: DatabaseOptions = { timeout: 0 };
  openDatabase(":memory:", { people: collection(Person, { key: "id" }) }, options).collections.people.scan(range);
});

test("only a field or a function that gives a key can be one", () => {
  // @ts-expect-error renamed
  collection(Person, { key: "mail" });
  // @ts-expect-error a primary key cannot be absent
  collection(Person, { key: "city" });
  // @ts-expect-error a boolean is no key
  collection(Person, { key: "id", indexes: { admin: { key: "admin" } } });
  // @ts-expect-error nor is it one from a function
  collection(Person, { key: "id", indexes: { admin: { key: (person) => person.admin } } });
  // @ts-expect-error no such field
  collection(Person, { key: "id", indexes: { place: { key: ["country", "town"] } } });
  // @ts-expect-error a version is not a collection
  openDatabase(":memory:", { people: Person });
});
