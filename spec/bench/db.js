// The database beside hand-written SQL on the same driver, and beside lmdb.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import * as devalue from "devalue";
import { defineVersion, evolve, json, toml } from "try-migrate";
import { collection, openDatabase } from "try-migrate/db";
import * as v from "valibot";
import { compare, duration, heading, median, row, timeOnce } from "./measure.js";

const require = createRequire(import.meta.url);
const builtIn = process.getBuiltinModule?.("node:sqlite");

const schema = v.object({
  id: v.number(),
  email: v.string(),
  name: v.string(),
  country: v.string(),
  city: v.string(),
  visits: v.number(),
  tags: v.array(v.string()),
});
const V1 = defineVersion({ version: 1, format: json, schema });
const V2 = evolve(V1, { version: 2, rename: { name: "full_name" } });
const indexes = { email: { key: "email", unique: true }, place: { key: ["country", "city"] } };

const person = (id) => ({
  id,
  email: `person-${id}@example.com`,
  name: `Person number ${id}`,
  country: ["NO", "SE", "DK"][id % 3],
  city: `City ${id % 100}`,
  visits: id % 17,
  tags: ["customer", "newsletter"],
});

const openAs = (head, path) => openDatabase(path, { people: collection(head, { key: "id", indexes }) });

function ours(path) {
  const db = openAs(V1, path);
  const { people } = db.collections;
  return { ...people, transaction: db.transaction, close: db.close };
}

/**
 * By default with the indexes that ours has, and SQLite's own page size, which is half of ours.
 * A lean one makes the key SQLite's own row number, and cannot find old records.
 */
function handWritten(path, { isLean = false, pageBytes } = {}) {
  const db = new (builtIn?.DatabaseSync ?? require("libsql"))(path);
  if (pageBytes) db.exec(`PRAGMA page_size = ${pageBytes}`);
  db.exec(`PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA cache_size = -16384;
    CREATE TABLE people (id ${isLean ? "INTEGER" : ""} NOT NULL PRIMARY KEY, version, body, email UNIQUE, country, city);
    ${isLean ? "" : "CREATE INDEX by_version ON people (version);"}
    CREATE INDEX by_place ON people (country, city, id)`);
  const insert = db.prepare("INSERT INTO people VALUES (?, 1, ?, ?, ?, ?)");
  const get = db.prepare("SELECT version, body FROM people WHERE id = ?");
  const scan = db.prepare("SELECT version, body FROM people ORDER BY id");
  const read = ({ body }) => v.parse(schema, JSON.parse(body));
  return {
    insert(record) {
      const value = v.parse(schema, record);
      insert.run(value.id, JSON.stringify(value), value.email, value.country, value.city);
    },
    get: (id) => read(get.get(id)),
    *scan() {
      for (const found of scan.iterate()) yield read(found);
    },
    transaction(action) {
      db.exec("BEGIN IMMEDIATE");
      action();
      db.exec("COMMIT");
    },
    close: () => db.close(),
  };
}

function lmdb(path) {
  const root = require("lmdb").open({ path, overlappingSync: false });
  const [people, emails, places] = ["people", "emails", "places"].map((name) =>
    root.openDB(name, { encoding: "string" }),
  );
  const read = (body) => v.parse(schema, JSON.parse(body));
  return {
    insert(record) {
      const value = v.parse(schema, record);
      assert.ok(people.putSync(value.id, JSON.stringify(value), { noOverwrite: true }));
      assert.ok(emails.putSync(value.email, `${value.id}`, { noOverwrite: true }));
      places.putSync([value.country, value.city, value.id], "");
    },
    get: (id) => read(people.get(id)),
    scan: () => people.getRange().map(({ value }) => read(value)),
    transaction: (action) => root.transactionSync(action),
    close: () => root.close(),
  };
}

function fill(store, from, count) {
  store.transaction(() => {
    for (let id = from; id < from + count; id++) store.insert(person(id));
  });
}

function drain(records) {
  let count = 0;
  for (const _ of records) count++;
  return count;
}

async function speed(home) {
  const [RECORDS, BATCH] = [20_000, 2000];
  const lean = (path) => handWritten(path, { isLean: true });
  const paged = (path) => handWritten(path, { pageBytes: 8192 });
  const stores = Object.entries({ handWritten, ours, paged, lean, lmdb }).map(([name, open]) => [
    name,
    open(join(home, name)),
  ]);
  const show = (title, records, work) => {
    const { handWritten, ...others } = work;
    row(title, duration(handWritten.ms / records), ...Object.values(others).map(({ ratio }) => ratio.toFixed(2)));
  };
  const each = (action) => Object.fromEntries(stores.map(([name, store]) => [name, action(store)]));
  for (const [, store] of stores) {
    fill(store, 0, RECORDS);
    assert.deepEqual([store.get(7), drain(store.scan())], [person(7), RECORDS]);
  }

  heading(
    `The database, on ${builtIn ? "node:sqlite" : "libsql"}`,
    "for each record",
    "hand-written SQL",
    "try-migrate",
    "SQL with our page size",
    "lean SQL",
    "lmdb",
  );
  const getter = (store) => {
    let id = 0;
    return () => {
      id = (id + 7919) % RECORDS;
      store.get(id);
    };
  };
  show("`get`", 1, compare(each(getter)));
  show("`scan`", RECORDS, compare(each((store) => () => drain(store.scan()))));

  // Not `compare`, which would run the quicker ones more often and so make their tables larger.
  const rounds = Array.from({ length: 31 }, (_, round) =>
    each((store) => timeOnce(() => fill(store, RECORDS + round * BATCH, BATCH))),
  );
  const summary = (name) => ({
    ms: median(rounds.map((times) => times[name])),
    ratio: median(rounds.map((times) => times[name] / times.handWritten)),
  });
  show(
    `\`insert\`, ${BATCH} to a transaction`,
    BATCH,
    Object.fromEntries(stores.map(([name]) => [name, summary(name)])),
  );
  for (const [, store] of stores) await store.close();
}

function formats() {
  const RECORDS = 2000;
  const scanOf = (format) => {
    const db = openAs(defineVersion({ version: 1, format, schema }), ":memory:");
    const { people } = db.collections;
    fill({ ...people, transaction: db.transaction }, 0, RECORDS);
    return () => drain(people.scan());
  };
  const all = { json, toml, devalue: { name: "devalue", parse: devalue.parse, stringify: devalue.stringify } };
  const times = compare(Object.fromEntries(Object.entries(all).map(([name, format]) => [name, scanOf(format)])), 7);
  heading("The database by format", "for each record", "JSON", "TOML", "devalue");
  row("`scan`", duration(times.json.ms / RECORDS), times.toml.ratio.toFixed(2), times.devalue.ratio.toFixed(2));
}

/** Every record has the same country, and the same two tags, so all pages lie among ties. */
function paging() {
  const [RECORDS, limit] = [50_000, 20];
  const byTies = { country: { key: "country" }, tag: { key: "tags", each: true } };
  const db = openDatabase(":memory:", { people: collection(V1, { key: "id", indexes: byTies }) });
  const { people } = db.collections;
  fill({ transaction: db.transaction, insert: (record) => people.insert({ ...record, country: "NO" }) }, 0, RECORDS);
  heading(
    `A page of ${limit} with \`after\`, among 50,000 ties`,
    "index",
    "at the start",
    "in the middle",
    "at the end",
  );
  for (const [title, name, eq] of [
    ["plain", "country", "NO"],
    ["with `each`", "tag", "newsletter"],
  ]) {
    const pageAfter = (id) => {
      const range = { eq, limit, after: people.get(id) };
      return () => assert.equal(drain(people.index(name).scan(range)), limit);
    };
    const { start, middle, end } = compare(
      { start: pageAfter(0), middle: pageAfter(RECORDS / 2), end: pageAfter(RECORDS - limit - 1) },
      7,
    );
    row(title, duration(start.ms), middle.ratio.toFixed(2), end.ratio.toFixed(2));
  }
}

/** Each runs in a process of its own, to show its peak of memory. */
const STAGES = {
  open: (path) => timeOnce(() => openAs(V2, path)),
  scan: (path) => timeOnce(() => drain(openAs(V2, path).collections.people.scan())),
  migrate: (path) => timeOnce(() => openAs(V2, path).collections.people.migrate()),
};

function scaling(home) {
  heading("The database after an `evolve`: time, and peak memory", "records", "first opening", "`scan`", "`migrate`");
  for (const records of [100_000, 1_000_000]) {
    const path = join(home, `${records}.db`);
    const store = ours(path);
    fill(store, 0, records);
    store.close();
    const inChild = (stage) =>
      execFileSync(process.execPath, [fileURLToPath(import.meta.url), stage, path], { encoding: "utf8" }).trim();
    row(records.toLocaleString("en"), ...Object.keys(STAGES).map(inChild));
  }
}

const [script, stage, path] = process.argv.slice(1);
if (script === fileURLToPath(import.meta.url) && path) {
  // Loading the driver is no part of what is timed.
  openAs(V2, ":memory:").close();
  console.log(`${duration(STAGES[stage](path))}, ${Math.round(process.resourceUsage().maxRSS / 1000)} MB`);
} else {
  const home = fs.mkdtempSync(join(tmpdir(), "try-migrate-bench-"));
  try {
    await speed(home);
    formats();
    paging();
    scaling(home);
  } finally {
    fs.rmSync(home, { recursive: true });
  }
}
