// A sound chain gives no finding.
import { createHash, randomUUID } from "node:crypto";
import { defineVersion, evolve, json, versioned } from "try-migrate";
import * as v from "valibot";
import { expect, test } from "vitest";
import { msgpack } from "../support/formats.js";
import { after, first, maybe, reportOn, seconds, stepOf, text, via } from "./support.js";

const [number, flag] = [v.number(), v.boolean()];
const LEGACY = "heroku-18";
const RETIRED = new Set(["cedar-14"]);
const isLegacy = (old) => old.stack === LEGACY;
const port = v.pipe(v.number(), v.integer(), v.minValue(1), v.maxValue(65_535));
const page = via(number, (n) => n - 1);
const link = via(text, (host) => `https://${host}`);
let count = 0;

function demand(condition, reason) {
  if (!condition) throw new Error(reason);
}

function filled(name) {
  if (!name) throw new TypeError("the name is empty");
  return name;
}

const Tree = v.object({ name: text, note: maybe, children: v.array(v.lazy(() => Tree)) });
const Titled = v.object({ title: text, note: maybe, children: v.array(v.lazy(() => Titled)) });
const retitle = ({ name, children, ...rest }) => ({ ...rest, title: name, children: children.map(retitle) });

const SOUND = {
  // Conditions.
  "a flag that picks a constant": () =>
    stepOf({ tls: flag }, { port: number }, (old) => ({ port: old.tls ? 443 : 80 })),
  "text compared with a literal": () =>
    stepOf({ role: text }, { admin: flag }, (old) => ({ admin: old.role === "root" })),
  "text compared with a constant outside": () =>
    stepOf({ stack: text }, { old: flag }, ({ stack }) => ({ old: stack === LEGACY })),
  "text looked up in a set outside": () =>
    stepOf({ stack: text }, { old: flag }, (old) => ({ old: RETIRED.has(old.stack) })),
  "text that a helper compares": () => stepOf({ stack: text }, { old: flag }, (old) => ({ old: isLegacy(old) })),
  "a field behind a condition that nothing meets": () =>
    stepOf({ stack: text, slim: flag }, { stack: text, slim: flag }, (old) => ({
      stack: old.stack,
      slim: old.stack === LEGACY ? old.slim : false,
    })),
  "a prefix and a pattern": () =>
    stepOf({ url: text, tag: text }, { git: flag, beta: flag }, (old) => ({
      git: old.url.startsWith("git+"),
      beta: /-beta\.\d+$/.test(old.tag),
    })),
  "a threshold": () => stepOf({ size: number }, { big: flag }, (old) => ({ big: old.size > 5e9 })),
  "three conditions at once": () =>
    stepOf({ a: flag, b: flag, os: v.picklist(["linux", "mac", "win"]) }, { on: flag }, ({ a, b, os }) => ({
      on: !a && !b && os === "win",
    })),
  "a field that matters for one pair of options": () => {
    const letter = v.picklist([..."abcdefghijklmnop"]);
    const schema = { a: letter, b: letter, on: flag };
    return stepOf(schema, schema, (old) => ({ a: old.a, b: old.b, on: old.a === "k" && old.b === "j" && old.on }));
  },
  "whether text is long": () => stepOf({ body: text }, { long: flag }, (old) => ({ long: old.body.length > 200 })),
  "whether a list is long": () =>
    stepOf({ hosts: v.array(text) }, { cluster: flag }, (old) => ({ cluster: old.hosts.length > 7 })),
  "one key of a record": () =>
    stepOf({ env: v.record(text, text) }, { ci: flag }, (old) => ({ ci: old.env.CI === "true" })),
  "presence alone": () => stepOf({ token: maybe }, { known: flag }, (old) => ({ known: old.token !== undefined })),

  // Refusals.
  "a refusal of a flag": () =>
    stepOf({ name: text, legacy: v.optional(flag) }, { name: text }, ({ legacy, ...rest }) => {
      if (legacy) throw new Error("legacy mode is gone");
      return rest;
    }),
  "a refusal of a whole table": () =>
    stepOf({ name: text, proxy: v.optional(v.object({ host: text })) }, { name: text }, ({ proxy, name }) => {
      if (proxy) throw new Error("proxies are gone");
      return { name };
    }),
  "a refusal with a RangeError of its own": () =>
    stepOf({ port: number }, { port }, (old) => {
      if (!Number.isInteger(old.port) || old.port < 1 || old.port > 65_535)
        throw new RangeError(`${old.port} is no port`);
      return old;
    }),
  "a refusal with a TypeError that a helper throws": () =>
    stepOf({ name: text }, { name: v.pipe(text, v.nonEmpty()) }, (old) => ({ name: filled(old.name) })),
  "the same, after an await": () =>
    stepOf({ name: text }, { name: v.pipe(text, v.nonEmpty()) }, undefined, {
      migrateAsync: async (old) => ({ name: filled(await old.name) }),
    }),
  "several guards, each of which wants another kind of text": () =>
    stepOf(
      { address: text, release: text, code: text },
      { host: text, port: number, major: number, code: text },
      ({ address, release, code }) => {
        const [, host, digits] = /^(.+):(\d{1,5})$/.exec(address) ?? [];
        demand(host, "no port");
        demand(/^v\d{1,3}\.\d+$/.test(release), "no release");
        demand(code.startsWith("X-"), "no code");
        return { host, port: Number(digits), major: parseInt(release.slice(1), 10), code };
      },
    ),
  "text narrowed to the options of the next version": () => {
    const level = v.picklist(["debug", "warn"]);
    return stepOf({ level: text }, { level }, (old) => ({ level: v.parse(level, old.level) }));
  },

  // Ids, clocks and counters.
  "a new id": () =>
    stepOf({ name: text }, { name: text, id: v.pipe(text, v.uuid()) }, (old) => ({ ...old, id: randomUUID() })),
  "an id that holds a field": () =>
    stepOf({ name: text }, { id: text }, (old) => ({ id: `${old.name}-${randomUUID()}` })),
  "a salted hash": () =>
    stepOf({ pin: text }, { hash: text }, ({ pin }) => ({
      hash: createHash("sha1")
        .update(randomUUID() + pin)
        .digest("hex"),
    })),
  "a record under new ids": () =>
    stepOf(
      { jobs: v.array(v.object({ cmd: text, on: flag })) },
      { jobs: v.record(text, v.object({ cmd: text, on: flag })) },
      (old) => ({
        jobs: Object.fromEntries(old.jobs.map((job) => [randomUUID(), job])),
      }),
    ),
  "the clock": () =>
    stepOf({ ttl: number }, { until: number, at: v.date() }, (old) => ({
      until: Date.now() + old.ttl,
      at: new Date(),
    })),
  "a counter and a coin": () =>
    stepOf({ name: text }, { name: text, n: number, coin: flag }, (old) => ({
      ...old,
      n: count++,
      coin: Math.random() < 0.5,
    })),
  "a default that is random": () => {
    const schema = { id: v.optional(text, randomUUID), name: text };
    return stepOf(schema, schema, (old) => old);
  },

  // Mappings that lose something on purpose.
  "options that merge": () =>
    stepOf({ level: v.picklist(["trace", "debug", "info"]) }, { loud: flag }, (old) => ({
      loud: old.level !== "info",
    })),
  "the first of a list": () => stepOf({ mails: v.array(text) }, { mail: maybe }, (old) => ({ mail: old.mails[0] })),
  "the keys of a record": () =>
    stepOf({ deps: v.record(text, text) }, { deps: v.array(text) }, (old) => ({ deps: Object.keys(old.deps) })),
  "a fallback between two fields": () =>
    stepOf({ nick: maybe, name: text }, { shown: text }, (old) => ({ shown: old.nick ?? old.name })),
  "a constant that is dropped": () =>
    stepOf({ kind: v.literal("app"), name: text }, { name: text }, ({ name }) => ({ name })),
  "a declared removal": () => evolve(first({ name: text, mail: maybe }), { version: 2, remove: ["mail"] }),
  "rounding, and dates": () =>
    stepOf(
      { ms: number, at: number, day: v.pipe(text, v.isoDate()) },
      { s: v.pipe(number, v.integer()), at: v.pipe(text, v.isoTimestamp()), day: v.date() },
      (old) => ({
        s: Math.round(old.ms / 1000),
        at: new Date(old.at * 1000).toISOString(),
        day: new Date(old.day),
      }),
    ),
  "a secret that moves elsewhere": () => {
    const keychain = new Map();
    const migrateAsync = async ({ user, password }) => {
      await keychain.set(user, password);
      return { user };
    };
    return stepOf({ user: text, password: text }, { user: text }, undefined, { migrateAsync });
  },

  // Transforms.
  "a field that is handed on": () =>
    stepOf({ wait: seconds }, { wait: seconds, n: number }, (old) => ({ ...old, n: 1000 })),
  "a field from the stored form": () =>
    stepOf({ wait: seconds }, { delay: seconds }, (_, stored) => ({ delay: stored.wait * 2 })),
  "a value that is turned back": () =>
    stepOf({ wait: seconds, at: page, site: link }, { delay: seconds, to: page, home: link }, (old) => ({
      delay: Math.min(old.wait, 10_000) / 1000,
      to: old.at + 2,
      home: old.site.slice("https://".length),
    })),
  "a default in the stored unit": () =>
    stepOf({ wait: seconds }, { wait: seconds }, (old) => ({ wait: old.wait > 0 ? old.wait : 30 })),
  "a constant that a value decides": () =>
    stepOf({ wait: seconds }, { grace: seconds }, (old) => ({ grace: old.wait > 5000 ? 60 : 5 })),
  "another unit": () =>
    stepOf({ wait: seconds }, { wait: via(number, (m) => m * 60_000) }, (old) => ({ wait: old.wait / 60_000 })),
  "a transform that changes nothing the second time": () => {
    const tidy = v.pipe(text, v.trim(), v.toLowerCase());
    return stepOf({ name: tidy }, { title: tidy }, (old) => ({ title: old.name }));
  },
  "a step between stored forms": () =>
    stepOf({ wait: seconds }, { wait: seconds }, (stored) => ({ wait: Math.min(stored.wait, 10) }), {
      steps: "stored",
    }),

  // Shapes.
  "a recursion": () => stepOf(Tree, Titled, retitle),
  "a variant": () => {
    const source = (key) =>
      v.variant("type", [
        v.object({ type: v.literal("git"), [key]: text }),
        v.object({ type: v.literal("dir"), path: text }),
      ]);
    return stepOf({ source: source("url") }, { source: source("repo") }, ({ source: old }) => ({
      source: old.type === "git" ? { type: "git", repo: old.url } : old,
    }));
  },
  "one or many": () =>
    stepOf({ tags: v.nullish(v.union([text, v.array(text)])) }, { tags: v.array(text) }, (old) => ({
      tags: [old.tags ?? []].flat(),
    })),
  "an open table": () =>
    stepOf(v.looseObject({ name: text }), v.looseObject({ title: text }), ({ name, ...rest }) => ({
      ...rest,
      title: name,
    })),
  "nulls that a later step takes out": () => {
    const V2 = stepOf({ mail: maybe }, { mail: v.nullable(text) }, (old) => ({ mail: old.mail ?? null }));
    return after(V2, { mail: maybe }, (old) => ({ mail: old.mail ?? undefined }));
  },
  "a nested chain": () => {
    const Tool = evolve(first({ id: text }), { version: 2, rename: { id: "name" } });
    const tools = v.array(versioned(Tool));
    return stepOf({ tools }, { all: tools }, (old) => ({ all: old.tools }));
  },
  "a downgrade that refuses": () =>
    stepOf({ name: text }, { name: text, tag: maybe }, (old) => old, {
      downgrade({ tag, ...rest }) {
        demand(tag === undefined, "version 1 has no tags");
        return rest;
      },
    }),
  "a lax version before a strict one": () =>
    after(first({ name: text, wait: seconds }, { strict: false }), { name: text, wait: seconds }, (old) => old),
  "a lax version with a default that is random": () => {
    const schema = { id: v.optional(text, randomUUID), name: text };
    return after(first(schema, { strict: false }), schema, ({ id, name }) => ({ id, name }));
  },
  "an open table that changes its format": () =>
    evolve(first(v.looseObject({ name: text })), { version: 2, format: json }),
  "a change to the author's own format, between two markers": () =>
    evolve(first({ name: text }), { version: 2, format: msgpack }),
  "an optional key that is renamed without a marker": () =>
    evolve(defineVersion({ version: 1, schema: v.object({ mail: maybe }) }), { version: 2, rename: { mail: "email" } }),
  "a conversion that compares with a constant outside": () =>
    evolve(first({ stack: text }), {
      version: 2,
      convert: { stack: { schema: flag, value: (name) => name === LEGACY } },
    }),
  "a chain that is only one version": () => defineVersion({ version: 1, schema: v.object({ name: text }) }),
};

test.each(Object.keys(SOUND))("%s", async (name) => {
  const { ok, text, steps } = await reportOn(SOUND[name]());
  expect(ok, text).toBe(true);
  for (const { documents, refused } of steps) expect(documents).toBeGreaterThan(refused);
});

test("a part that the step never took is named in a note", async () => {
  const { notes } = await reportOn(SOUND["a refusal of a whole table"]());
  expect(notes).toEqual(["The step from version 1 to 2 took no document that has proxy."]);
});

test("a field that could not be shown to matter is named in a note", async () => {
  const { notes } = await reportOn(SOUND["text compared with a constant outside"]());
  expect(notes).toEqual(["The step from version 1 to 2 uses stack, but no value that was tried changed its result."]);
});
