import { describe, expect, test } from "vitest";
import { cases, editToml, move } from "./support.js";

describe("a changed value", () => {
  const others =
    "wait = 2.0\nmode = 0o755\nat = 2024-01-01T00:00:00.123456789Z\nzero = -0.0\nbig = 9_007_199_254_740_993\n";
  cases({
    "leaves the others as they are spelt": [`${others}n = 1 # so\n`, (s) => s.n++, `${others}n = 2 # so\n`],
    "keeps its base, grouping and point": [
      "m = 0o755\nh = 0x00FF\nf = 1.0\ng = 1_000\nx = 0b1\n",
      (s) => Object.assign(s, { m: 420, h: 171, f: 2, g: 1234567, x: -1 }),
      "m = 0o644\nh = 0x00AB\nf = 2.0\ng = 1_234_567\nx = -1\n",
    ],
    "keeps a date's space": ["d = 2020-01-01 10:00:00Z\n", (s) => (s.d = new Date(0)), "d = 1970-01-01 00:00:00Z\n"],
    "keeps its quotes if they can hold it": [
      "a = 'x'\nb = 'x'\nc = '''\nx\n'''\nd = '''x'''\n",
      (s) => Object.assign(s, { a: "C:\\$&", b: "it's", c: "y\\\nz\n", d: `''' "q" """` }),
      `a = 'C:\\$&'\nb = "it's"\nc = '''\ny\\\nz\n'''\nd = """''' "q" \\"\\"\\""""\n`,
    ],
    "may become a table in its place": [
      "# A\na = 1 # a\nb = 2\n",
      (s) => (s.a = { n: 3 }),
      "# A\na = { n = 3 } # a\nb = 2\n",
    ],
    "may be in a table of TOML 1.1": [
      't = {\n  a = "\\e", # a\n  at = 07:32,\n}\n',
      (s) => (s.t.b = 1),
      't = {\n  a = "\\e", # a\n  at = 07:32,\n  b = 1,\n}\n',
    ],
  });
});

describe("a new key", () => {
  cases({
    "follows its neighbours' alignment, indentation and quotes": [
      "[t]\n  name    = 'a'\n  version = '1'\n\n[u]\n",
      (s) => (s.t.id = "b"),
      "[t]\n  name    = 'a'\n  version = '1'\n  id      = 'b'\n\n[u]\n",
    ],
    "joins a dotted table": ["a.b = 1\nz = 2\n", (s) => (s.a["c d"] = 3), 'a.b = 1\na."c d" = 3\nz = 2\n'],
    "joins an inline table": ["t = {a.b=1}\n", (s) => (s.t.a.c = 2), "t = {a.b=1, a.c=2}\n"],
    "goes before the first header, below the file's own comment": [
      "# licence\n\n# about p\n[p]\n",
      (s) => (s.v = 1),
      "# licence\n\nv = 1\n\n# about p\n[p]\n",
    ],
    "leaves a directive first": ["#:schema x\n[p]\n", (s) => (s.v = 1), "#:schema x\nv = 1\n\n[p]\n"],
    "gives a header to a table that had none": ["[a.b]\n", (s) => (s.a.n = 1), "[a]\nn = 1\n\n[a.b]\n"],
    "adds no final line end": ["a = 1\nb = 2", (s) => (s[404] = 3), "a = 1\nb = 2\n404 = 3"],
    "starts an empty file": ["", (s) => Object.assign(s, { a: 1, t: { b: [1, 2] } }), "a = 1\n\n[t]\nb = [1, 2]\n"],
    "may be named __proto__": [
      "constructor = 1\n",
      (s) => Object.defineProperty(s, "__proto__", { value: 2, enumerable: true }),
      "constructor = 1\n__proto__ = 2\n",
    ],
  });
});

describe("a new table", () => {
  cases({
    "goes after the others of its parent": [
      "[tool.a]\n\n[other]\n\n# end\n",
      (s) => (s.tool.b = { n: 1 }),
      "[tool.a]\n\n[tool.b]\nn = 1\n\n[other]\n\n# end\n",
    ],
    "is inline among inline tables": [
      "[deps]\na = { version = '1' }\n",
      (s) => (s.deps.b = { version: "2", features: ["x"] }),
      "[deps]\na = { version = '1' }\nb = { version = '2', features = ['x'] }\n",
    ],
    "is indented where tables nest": [
      "[m]\n  [m.t]\n    b = 2\n",
      (s) => (s.m.t.w = { z: 1 }),
      "[m]\n  [m.t]\n    b = 2\n    [m.t.w]\n      z = 1\n",
    ],
  });
});

describe("removing", () => {
  cases({
    "a key takes its comments, and leaves those that stand apart": [
      "a = 1\n\n# apart\n\n# B\nb = 2 # b\n\n# C\nc = 3\n",
      (s) => delete s.b,
      "a = 1\n\n# apart\n\n# C\nc = 3\n",
    ],
    "a table takes all that is under its headers": [
      "[a]\n\n# B\n[b]\ny = 1\n# z = 2\n\n[c]\n\n[b.sub]\n",
      (s) => delete s.b,
      "[a]\n\n[c]\n",
    ],
    "the last dotted key leaves an empty table": ["a.b = 1\n", (s) => delete s.a.b, "a = {}\n"],
    "one key and adding another hands on no comment": [
      "# old\nlegacy = 1\n",
      (s) => Object.assign(s, { legacy: undefined, retries: 3 }),
      "retries = 3\n",
    ],
  });
});

describe("a key keeps its comments and spelling", () => {
  cases({
    "when it is renamed": ["# A\n'a'  = 0x1 # a\nz = 2\n", (s) => move(s, "a", s, "b"), "# A\n'b'  = 0x1 # a\nz = 2\n"],
    "when its table, spread over the file, is renamed": [
      "# T\n[ t ] # t\nx = 1\n[other]\n[[t . list]]\n[t.list.sub]\n",
      (s) => move(s, "t", s, "u"),
      "# T\n[ u ] # t\nx = 1\n[other]\n[[u . list]]\n[u.list.sub]\n",
    ],
    "when its table is renamed and changed": [
      "# DB\n[db]\nhost = 'h'\nport = 1 # p\n",
      (s) => Object.assign(s, { db: undefined, database: { ...s.db, port: 2 } }),
      "# DB\n[database]\nhost = 'h'\nport = 2 # p\n",
    ],
    "when its table and all its neighbours are renamed": [
      "# DB\n[db]\nhost = 'h'\n\n# TLS\n[db.tls]\nkey = 1\n\n[z]\n",
      (s) => Object.assign(s, { db: undefined, store: { address: "h", secure: { id: 1 } } }),
      "# DB\n[store]\naddress = 'h'\n\n# TLS\n[store.secure]\nid = 1\n\n[z]\n",
    ],
    "when its dotted table is renamed": [
      "a.x = 1 # x\nz = 0\na.y = 2\n",
      (s) => move(s, "a", s, "b"),
      "b.x = 1 # x\nz = 0\nb.y = 2\n",
    ],
    "when its table moves into another": [
      "# A\n[a]\nx = 1.0\n",
      (s) => Object.assign(s, { a: undefined, tool: { a: s.a } }),
      "# A\n[tool.a]\nx = 1.0\n",
    ],
    "when it moves to another table": [
      "# A\na = 0o7 # a\n\n[t]\n  b = 2\n",
      (s) => move(s, "a", s.t),
      "[t]\n  b = 2\n  # A\n  a = 0o7 # a\n",
    ],
    "when it moves to a new table under a new name": [
      "z = 1\n# H\ndb_host = 'x' # h\n",
      (s) => Object.assign(s, { db_host: undefined, db: { host: s.db_host } }),
      "z = 1\n\n[db]\n# H\nhost = 'x' # h\n",
    ],
    "when it moves into braces, above the line": [
      "# A\na = 1 # a\nt = { b = 2 }\n",
      (s) => move(s, "a", s.t),
      "# A\n# a\nt = { b = 2, a = 1 }\n",
    ],
    "when its table becomes the first of an array": [
      "# S\n[server]\nhost = 'a' # x\n",
      (s) => Object.assign(s, { server: undefined, servers: [s.server, { host: "b" }] }),
      "# S\n[[servers]]\nhost = 'a' # x\n\n[[servers]]\nhost = 'b'\n",
    ],
  });
});

describe("an array", () => {
  const list = "l = [ # head\n  # A\n  'a', # a\n  'b' # b\n  # foot\n]\n";
  cases({
    "gains an item": [list, (s) => s.l.push("c"), list.replace("'b' # b", "'b', # b\n  'c'")],
    "loses an item": [list, (s) => s.l.shift(), list.replace("  'a', # a\n", "")],
    "changes an item": [list, (s) => (s.l[0] = "z"), list.replace("'a'", "'z'")],
    "is reordered": [list, (s) => s.l.reverse(), "l = [ # head\n  'b', # b\n  # A\n  'a' # a\n  # foot\n]\n"],
    "stays wrapped": ["l = [1, 2,\n     3, 4]\n", (s) => s.l.splice(2, 1), "l = [1, 2,\n     4]\n"],
    "keeps its commas first": ["l = [ 1\n    , 2\n    ]\n", (s) => s.l.push(3), "l = [ 1\n    , 2\n    , 3\n    ]\n"],
    "of floats stays one": ["l = [ 0.5 ]\n", (s) => s.l.push(1), "l = [ 0.5, 1.0 ]\n"],
  });
});

describe("an array of tables", () => {
  const [a, b] = ["# A\n[[p]]\nname = 'a'\nw = 1.0 # wa\n[p.sub]\n", "# B\n[[p]]\nname = 'b'\nw = 2.0 # wb\n"];
  cases({
    "gains an item": [
      `${a}\n${b}`,
      (s) => s.p.splice(1, 0, { name: "c", w: 3 }),
      `${a}\n[[p]]\nname = 'c'\nw = 3.0\n\n${b}`,
    ],
    "loses an item": [`${a}\n${b}`, (s) => s.p.shift(), b],
    "is reordered around another table": [`${a}\n[o]\n\n${b}`, (s) => s.p.reverse(), `${b}\n[o]\n\n${a}`],
    "is renamed": [`${a}\n${b}`, (s) => move(s, "p", s, "q"), `${a}\n${b}`.replaceAll("[p", "[q")],
    "loses an item while a key of each is renamed": [
      `${a}\n${b}`,
      (s) => (s.p = s.p.slice(1).map(({ name, w }) => ({ id: name, w }))),
      b.replace("name", "id"),
    ],
    "is emptied": [`${a}\n[o]\n`, (s) => s.p.pop(), "p = []\n\n[o]\n"],
    "is written afresh when headers cannot hold it": [
      "# A\n[[p]]\nw = 1.0 # wa\n",
      (s) => s.p.push(1),
      "# wa\np = [\n  # A\n  { w = 1.0 },\n  1,\n]\n",
    ],
  });
});

test("long strings, keys, arrays and tables are edited like short ones", () => {
  const long = "x".repeat(300_000);
  const items = Array.from({ length: 3000 }, (_, index) => `  { n = ${index} }, # ,[\n`).join("");
  const pairs = Array.from({ length: 3000 }, (_, index) => `k${index} = '['\n`).join("");
  const text = `a = """${long}""""\n"${long}" = '${long}'\nl = [\n${items}] # l\n_ = 1\n[t]\n${pairs}`;
  const result = editToml(text, (s) => {
    s[long] = "short";
    s.l.splice(2000, 1);
    s.l.push({ n: -1 });
    s.t.k2999 = "]";
  });
  const expected = text
    .replace(`'${long}'`, "'short'")
    .replace("  { n = 2000 }, # ,[\n", "")
    .replace("] # l", "  { n = -1 },\n] # l")
    .replace("k2999 = '['", "k2999 = ']'");
  expect(result === expected).toBe(true);
});

describe("what moves keeps its comments and spelling", () => {
  cases({
    "an item that joins another array": [
      'a = [\n  "x", # why\n  "y",\n]\nb = [\n  "z",\n]\n',
      (s) => s.b.push(s.a.shift()),
      'a = [\n  "y",\n]\nb = [\n  "z",\n  "x", # why\n]\n',
    ],
    "a table that joins another array, which stays in its place": [
      "[[a]]\nn = 1\n# own\n[[a]]\nf = 2.0 # two\n[other]\n[[b]]\nn = 3\n",
      (s) => s.b.push(s.a.pop()),
      "[[a]]\nn = 1\n[other]\n[[b]]\nn = 3\n# own\n[[b]]\nf = 2.0 # two\n",
    ],
    "a table that leaves brackets for a header": [
      "a = [\n  { f = 2.0 }, # two\n]\n[[b]]\nn = 3\n",
      (s) => s.b.push(s.a.pop()),
      "a = []\n[[b]]\nn = 3\n[[b]] # two\nf = 2.0\n",
    ],
    "keys of one value that go into a table under new names": [
      "# head\n\ndb_log = true # log\ndb_ssl = true # ssl\n",
      (s) => {
        s.db = {};
        move(s, "db_ssl", s.db, "ssl");
        move(s, "db_log", s.db, "log");
      },
      "# head\n\n[db]\nssl = true # ssl\nlog = true # log\n",
    ],
    "the same, under unrelated names": [
      "n = 1\na = true # a\nb = true # b\n[t]\n",
      (s) => [move(s, "a", s.t, "x"), move(s, "b", s.t, "y")],
      "n = 1\n[t]\nx = true # a\ny = true # b\n",
    ],
    "a value that is put into a list or a table": [
      "f = 1.0\nm = 0o755\nl = [ # head\n  1.0,\n]\n",
      (s) => Object.assign(s, { f: [s.f], m: { mode: s.m }, l: { all: s.l } }),
      "f = [\n  1.0,\n]\nm = { mode = 0o755 }\nl = { all = [ # head\n  1.0,\n] }\n",
    ],
    "an array of tables that is put into a table": [
      "[[a]] # once\nf = 1.0\n",
      (s) => (s.a = { all: s.a }),
      "[[a.all]] # once\nf = 1.0\n",
    ],
  });
});
