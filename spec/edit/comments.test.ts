import { describe } from "vitest";
import { cases, editJsonc, move } from "./support.js";

const drop =
  (...keys) =>
  (s) => {
    for (const key of keys) delete s[key];
  };
const set = (values) => (s) => Object.assign(s, values);
const gather =
  (name, ...keys) =>
  (s) => {
    s[name] ??= {};
    for (const key of keys) move(s, key, s[name]);
  };

describe("when an entry goes, the comments above it", () => {
  cases({
    "stay if its group goes on": ["z = 0\n\n# Net\na = 1 # a\nb = 2\n", drop("a"), "z = 0\n\n# Net\nb = 2\n"],
    "stay if all of a longer group goes": ["# Net\na = 1\nb = 2\n\nz = 0\n", drop("a", "b"), "# Net\n\nz = 0\n"],
    "go if a blank line follows it": ["# A\na = 1\n\nb = 2\n", drop("a"), "b = 2\n"],
    "go if another comment follows it": ["# A\na = 1\n# B\nb = 2\n", drop("a"), "# B\nb = 2\n"],
    "go if its table ends there": ["z = 0\n# A\na = 1\n[t]\n", drop("a"), "z = 0\n[t]\n"],
    "go with all the lines of a dotted table": ["# A\na.x = 1\na.y = 2\n\nb = 2\n", drop("a"), "b = 2\n"],
    "stay above the next header of its group": ["# Tools\n[a]\nx = 1\n[b]\n", drop("a"), "# Tools\n[b]\n"],
    "stay up to a setting that is commented out": [
      "z = 0\n\n# The port.\n# port = 80\n# A\na = 1\n\nb = 2\n",
      drop("a"),
      "z = 0\n\n# The port.\n# port = 80\n\nb = 2\n",
    ],
    "stay up to a ruled heading": ["# --- Net ---\n# A\na = 1\n\nb = 2\n", drop("a"), "# --- Net ---\n\nb = 2\n"],
    "stay if they are a licence": ["# Copyright 2020\n# A\na = 1\n\n[t]\n", drop("a"), "# Copyright 2020\n\n[t]\n"],
    "follow the rest of the group to another table": [
      "z = 0\n# Net\na = 1\nb = 2\n",
      (s) => [delete s.a, gather("t", "b")(s)],
      "z = 0\n\n[t]\n# Net\nb = 2\n",
    ],
  });
  cases(
    {
      "stay in JSONC": [
        '{\n  "z": 0,\n\n  /* Lint */\n  "a": 1,\n  "b": 2\n}',
        drop("a"),
        '{\n  "z": 0,\n\n  /* Lint */\n  "b": 2\n}',
      ],
      "stay in JSONC up to a setting": [
        '{\n  "z": 0,\n  // "ports": [],\n  // A\n  "a": 1\n}',
        drop("a"),
        '{\n  "z": 0\n  // "ports": [],\n}',
      ],
    },
    editJsonc,
  );
});

describe("a licence stays first", () => {
  const licence = "# Copyright 2020\n# All rights reserved.\n";
  cases({
    "when the key below it moves": [`${licence}# A\na = 1\n`, gather("t", "a"), `${licence}\n[t]\n# A\na = 1\n`],
    "when a key comes": [`${licence}[t]\n`, set({ v: 2 }), `${licence}v = 2\n\n[t]\n`],
  });
});

describe("a line that stays keeps its comment", () => {
  const list = 'l = [\n  "a", "b", # ab\n  "c",\n]\n';
  cases({
    "without its last item": [list, (s) => s.l.splice(1, 1), list.replace(' "b",', "")],
    "without its first item": [list, (s) => s.l.shift(), list.replace('"a", ', "")],
    "in another order": [list, set({ l: ["b", "a", "c"] }), list.replace('"a", "b"', '"b", "a"')],
    "as the last line": [list, set({ l: ["a"] }), 'l = [\n  "a", # ab\n]\n'],
    "if the bracket opens on it": ['l = ["a", # so\n  "b"]\n', (s) => s.l.shift(), 'l = [ # so\n  "b"]\n'],
    "even if the list is emptied": ['l = ["a", # so\n]\n', (s) => s.l.pop(), "l = [ # so\n]\n"],
    "but not one that goes": [list, set({ l: ["c"] }), 'l = [\n  "c",\n]\n'],
  });
  cases({ "in JSONC": ['{\n  "a": 1, "b": 2 // ab\n}', drop("b"), '{\n  "a": 1 // ab\n}'] }, editJsonc);
});

describe("an item is known by its text", () => {
  const deps = 'l = [\n  "alpha>=1", # first\n  "beta>=1", # second\n]\n';
  const only = (...lines) => `l = [\n${lines.map((line) => `  ${line}\n`).join("")}]\n`;
  cases({
    "beside one that goes": [deps, set({ l: ["beta>=2"] }), only('"beta>=2", # second')],
    "before its position": [
      deps,
      set({ l: ["beta>=2", "alpha[x]"] }),
      only('"beta>=2", # second', '"alpha[x]", # first'),
    ],
    "and not by a longer name": [deps, set({ l: ["alpha-two>=1"] }), only('"alpha-two>=1",')],
    "and gives no comment to a stranger": [
      deps,
      set({ l: ["x", "y", "beta"] }),
      only('"x",', '"y",', '"beta", # second'),
    ],
    "but keeps its comment when it is changed in its place": [
      deps,
      (s) => (s.l[0] = "gamma"),
      only('"gamma", # first', '"beta>=1", # second'),
    ],
    "unless the comment names what it was": [
      only('"alpha", # about alpha', '"beta",'),
      (s) => (s.l[0] = "gamma"),
      only('"gamma",', '"beta",'),
    ],
    "and leaves its heading to those that replace it": [
      only('"docs",', "# Not ours", '"vendor",'),
      set({ l: ["docs", "x", "y"] }),
      only('"docs",', "# Not ours", '"x",', '"y",'),
    ],
    "in another list, before its position": [
      'a = [\n  "x", # X\n]\nb = [\n  "y", # Y\n]\n',
      set({ a: ["y"], b: ["x"] }),
      'a = [\n  "y", # Y\n]\nb = [\n  "x", # X\n]\n',
    ],
    "in a list of another name, which is then the old list": [
      '# Skip\nskip = [\n  "out", # built\n  "ext",\n]\nz = 0\n',
      set({ skip: undefined, globs: ["**", "!out", "!ext"] }),
      '# Skip\nglobs = [\n  "**",\n  "!out", # built\n  "!ext",\n]\nz = 0\n',
    ],
    "when it becomes a table": [
      only('"alpha", # first', '"beta", # second'),
      set({ l: [{ name: "beta" }] }),
      only('{ name = "beta" }, # second'),
    ],
    "and a table not by what many have": [
      '[[p]]\nname = "a" # A\nkind = "npm"\n[[p]]\nname = "b"\nkind = "npm"\n',
      (s) => (s.p = [s.p[1], { name: "c", kind: "npm" }]),
      '[[p]]\nname = "b"\nkind = "npm"\n[[p]]\nname = "c"\nkind = "npm"\n',
    ],
  });
});

describe("keys and items are known by their names", () => {
  const table = '# Deps\n[deps]\n# A\nalpha = "<2"\n\n# apart\n\nbeta = "" # b\n# gamma = ""\n';
  const list = 'deps = [\n  # A\n  "alpha<2",\n\n  # apart\n\n  "beta", # b\n  # gamma = ""\n]\n';
  cases({
    "when a table becomes a list": [table, set({ deps: ["alpha<2", "beta"] }), `# Deps\n${list}`],
    "when it becomes a list elsewhere": [
      table,
      set({ deps: undefined, needs: ["alpha<2", "beta"] }),
      `# Deps\n${list.replace("deps", "needs")}`,
    ],
    "though the item has words of what is inside the key": [
      '[deps]\nweb = { extras = ["async"] } # w\n',
      set({ deps: undefined, needs: ["web[async]"] }),
      'needs = [\n  "web[async]", # w\n]\n',
    ],
    "when a list becomes a table": [
      'deps = [\n  "alpha<2", # a\n  "beta", # b\n]\n',
      set({ deps: undefined, needs: { beta: "*", alpha: "<2" } }),
      '[needs]\nbeta = "*" # b\nalpha = "<2" # a\n',
    ],
    "when a record of tables becomes a list of them": [
      '# B\n[task.build]\nrun = "x" # b\n\n# T\n[task.test]\nrun = "x" # t\n',
      (s) => (s.task = Object.entries(s.task).map(([name, task]) => ({ name, ...task }))),
      '# B\n[[task]]\nname = "build"\nrun = "x" # b\n\n# T\n[[task]]\nname = "test"\nrun = "x" # t\n',
    ],
  });
});

describe("among equal values, the names on the path decide", () => {
  cases({
    "for keys": [
      "[a]\nx = 1 # ax\ny = 1 # ay\n[b]\nx = 1 # bx\ny = 1 # by\n",
      set({ a: undefined, b: undefined, n: { y_b: 1, x_a: 1, y_a: 1, x_b: 1 } }),
      "[n]\nx_b = 1 # bx\ny_b = 1 # by\nx_a = 1 # ax\ny_a = 1 # ay\n",
    ],
    "for items": [
      'dev = [\n  "x", # dev\n]\nci = [\n  "x", # ci\n]\nfor_ci = [\n  "a",\n]\nfor_dev = [\n  "a",\n]\n',
      set({ dev: [], ci: [], for_ci: ["a", "x"], for_dev: ["a", "x"] }),
      'dev = []\nci = []\nfor_ci = [\n  "a",\n  "x", # ci\n]\nfor_dev = [\n  "a",\n  "x", # dev\n]\n',
    ],
  });
});

describe("a key keeps its comment", () => {
  cases({
    "when it leaves one item for another": [
      "[[p]]\nn = 1\nmain = true # so\n[[p]]\nn = 2\n",
      (s) => move(s.p[0], "main", s.p[1]),
      "[[p]]\nn = 1\n[[p]]\nn = 2\nmain = true # so\n",
    ],
  });
});

describe("keys that move together", () => {
  const keys = "a = 1\n# off = 2\n\n# apart\n\n# B\nb = 3\n# c = 4\n";
  cases({
    "keep what is between and below them": [
      `z = 0\n${keys}\ny = 0\n`,
      gather("t", "a", "b"),
      `z = 0\n\ny = 0\n\n[t]\n${keys}`,
    ],
    "and so their order": [`z = 0\n${keys}`, gather("t", "b", "a"), `z = 0\n\n[t]\n${keys}`],
    "take the comments of a header that goes": [
      "[t]\nx = 0\ny = 0\nz = 0\n\n# Old\n[old] # so\na = 1\n",
      (s) => [move(s.old, "a", s.t), delete s.old],
      "[t]\nx = 0\ny = 0\nz = 0\n# Old\n# so\na = 1\n",
    ],
    "but one key leaves what is below it": [
      "z = 0\na = 1\n# y = 2\n",
      gather("t", "a"),
      "z = 0\n# y = 2\n\n[t]\na = 1\n",
    ],
    "unless that names it": ["z = 0\na = 1\n# a = 2\n", gather("t", "a"), "z = 0\n\n[t]\na = 1\n# a = 2\n"],
  });
  cases(
    {
      "are indented with their comments": [
        '{\n  "a": 1,\n\n  // apart\n\n  "b": 2\n  // "c": 3\n}',
        gather("t", "a", "b"),
        '{\n  "t": {\n    "a": 1,\n\n    // apart\n\n    "b": 2\n    // "c": 3\n  }\n}',
      ],
    },
    editJsonc,
  );
});

describe("a value that changes its kind leaves the comments that are no entry's", () => {
  cases({
    "above its line": ["l = [ # head\n  1, # one\n  # 2,\n]\n", set({ l: false }), "# head\n# 2,\nl = false\n"],
    "above its table in braces": ["t = { l = [ # head\n] }\n", (s) => (s.t.l = 1), "# head\nt = { l = 1 }\n"],
  });
});

describe("layout", () => {
  const names = (count) => Array.from({ length: count }, (_, index) => `package-${index}`);
  const tall = (count) =>
    `[\n${names(count)
      .map((name) => `  "${name}",\n`)
      .join("")}]`;
  const flat = (count) => `["${names(count).join('", "')}"]`;
  const wide = `a = "${"x".repeat(100)}"\nb = "${"x".repeat(100)}"\n`;
  const list = 'l = [\n    "a",\n#    "b",\n    "c",\n]\n';
  cases({
    "a commented-out item sets no indentation": [list, (s) => s.l.push("d"), list.replace("]", '    "d",\n]')],
    "nor does a commented-out key": [
      "[t]\n#  x = 1\n  a = 1\n",
      (s) => (s.t.b = 2),
      "[t]\n#  x = 1\n  a = 1\n  b = 2\n",
    ],
    "a short new list stays on its line": ["a = 1\n", set({ l: names(5) }), `a = 1\nl = ${flat(5)}\n`],
    "a long one gets a line for each item": ["a = [1]\n", set({ l: names(7) }), `a = [1]\nl = ${tall(7)}\n`],
    "so does one that was empty": ["l = []\n", set({ l: names(7) }), `l = ${tall(7)}\n`],
    "a wide file has room for more": [wide, set({ l: names(7) }), `${wide}l = ${flat(7)}\n`],
    "a new table that is first in the value goes first": [
      "[tool]\nx = 1\n\n[urls]\nhome = 'h'\n",
      (s) => {
        const { tool, urls } = s;
        drop("tool", "urls")(s);
        Object.assign(s, { project: { name: "p", urls }, tool });
      },
      "[project]\nname = 'p'\n\n[tool]\nx = 1\n\n[project.urls]\nhome = 'h'\n",
    ],
  });
});

describe("a text with no value keeps its comments", () => {
  cases({
    "in TOML": ["# mine\n", set({ a: 1 }), "# mine\n\na = 1\n"],
    "in TOML, above a table": ["# mine", set({ t: { a: 1 } }), "# mine\n\n[t]\na = 1\n"],
  });
  cases(
    {
      "in JSONC": ["// mine\n", set({ a: 1 }), '// mine\n{\n  "a": 1\n}\n'],
      "in JSONC, without a line end": ["// mine", set({ a: 1 }), '// mine\n{\n  "a": 1\n}\n'],
      "in JSONC, if it has none": [" ", set({ a: 1 }), '{\n  "a": 1\n}\n'],
      "and stays as it is if nothing changes": ["/* mine */", () => {}, "/* mine */"],
    },
    editJsonc,
  );
});
