import { defineVersion, evolve, type Infer, type InferStored } from "try-migrate";
import * as v from "valibot";
import { expectTypeOf, test } from "vitest";

const text = v.string();
const seconds = v.pipe(
  text,
  v.transform((s) => Number(s) * 1000),
);
const first = <S extends v.GenericSchema>(schema: S) => defineVersion({ version: 1, schema });

const V1 = first(
  v.object({
    shell: v.optional(text),
    port: text,
    net: v.optional(v.object({ proxy: text, host: text })),
    jobs: v.pipe(v.array(v.object({ cmd: text, wait: seconds })), v.minLength(1), v.description("What runs")),
    server: v.object({ tls: v.nullable(v.object({ ciphers: text, cert: text })) }),
  }),
);

test("all six changes give the exact type", () => {
  const V2 = evolve(V1, {
    version: 2,
    move: [
      { from: "shell", to: ["terminal", "shell"] },
      { from: ["net", "proxy"], to: "proxy" },
    ],
    convert: { port: { schema: v.number(), value: (port) => Number(port), back: (port) => port.toFixed() } },
    in: {
      jobs: { rename: { cmd: "command" }, add: { on: { schema: v.boolean(), value: true } } },
      server: { in: { tls: { remove: ["ciphers"] } } },
    },
  });
  expectTypeOf<Infer<typeof V2>>().toEqualTypeOf<{
    terminal?: { shell?: string | undefined } | undefined;
    proxy?: string | undefined;
    port: number;
    net?: { host: string } | undefined;
    jobs: { command: string; wait: number; on: boolean }[];
    server: { tls: { cert: string } | null };
  }>();
  expectTypeOf<InferStored<typeof V2>["jobs"][number]["wait"]>().toEqualTypeOf<string>();
});

test("functions at any depth know their parameters, and keep literals", () => {
  const V2 = evolve(V1, {
    version: 2,
    rename: { jobs: "tasks" },
    add: { n: { schema: v.number(), value: (old, stored) => old.jobs.length + stored.port.length, stable: true } },
    in: {
      jobs: {
        rename: { cmd: "argv" },
        convert: { cmd: { schema: v.array(text), value: (cmd) => cmd.split(" "), back: (argv) => argv.join(" ") } },
        add: {
          grace: { schema: seconds, value: (_, stored) => stored.wait },
          pace: { schema: v.picklist(["fast", "slow"]), value: (old) => (old.wait > 1 ? "slow" : "fast") },
          tags: { schema: v.array(text), value: [] },
          kind: { schema: v.literal("job"), value: () => "job" },
        },
      },
      server: {
        in: {
          tls: {
            move: [{ from: "cert", to: ["files", "cert"] }],
            convert: { ciphers: { schema: v.array(text), value: (all) => all.split(":") } },
          },
        },
      },
    },
  });
  type Value = Infer<typeof V2>;
  expectTypeOf<Value["tasks"]>().toEqualTypeOf<
    { argv: string[]; wait: number; grace: number; pace: "fast" | "slow"; tags: string[]; kind: "job" }[]
  >();
  expectTypeOf<Value["server"]>().toEqualTypeOf<{ tls: { ciphers: string[]; files: { cert: string } } | null }>();
});

test("records, variants, defaults and brands", () => {
  const step = v.variant("type", [
    v.object({ type: v.literal("run"), cmd: text }),
    v.object({ type: v.literal("use"), action: text }),
  ]);
  const From = first(
    v.object({
      steps: v.record(text, step),
      theme: v.optional(text, "dark"),
      net: v.optional(v.object({ proxy: text }), { proxy: "none" }),
      ids: v.pipe(v.array(v.object({ a: text })), v.readonly()),
    }),
  );
  const V2 = evolve(From, {
    version: 2,
    move: [
      { from: "theme", to: ["look", "theme"] },
      { from: ["net", "proxy"], to: "proxy" },
    ],
    remove: ["net"],
    in: {
      steps: { rename: { type: "kind" }, move: [{ from: "cmd", to: ["shell", "cmd"] }] },
      ids: { rename: { a: "b" } },
    },
  });
  expectTypeOf<Infer<typeof V2>>().toEqualTypeOf<{
    steps: { [key: string]: { kind: "run"; shell: { cmd: string } } | { kind: "use"; action: string } };
    look: { theme: string };
    proxy: string;
    readonly ids: readonly { b: string }[];
  }>();
  expectTypeOf<InferStored<typeof V2>["proxy"]>().toEqualTypeOf<string | undefined>();
  const V3 = evolve(V2, {
    version: 3,
    move: [{ from: "proxy", to: ["proxy", "url"] }],
    in: { steps: { remove: ["action"] } },
  });
  expectTypeOf<Infer<typeof V3>["proxy"]>().toEqualTypeOf<{ url: string }>();
});

test("a wrong change does not compile, at any depth", () => {
  const version = 2;
  // @ts-expect-error no such key
  evolve(V1, { version, in: { nope: { remove: [] } } });
  // @ts-expect-error no such key
  evolve(V1, { version, in: { jobs: { rename: { nope: "x" } } } });
  // @ts-expect-error no such key
  evolve(V1, { version, in: { server: { in: { tls: { remove: ["nope"] } } } } });
  // @ts-expect-error the name is taken
  evolve(V1, { version, in: { jobs: { rename: { cmd: "wait" } } } });
  // @ts-expect-error the name is taken
  evolve(V1, { version, in: { jobs: { add: { cmd: { schema: text, value: "" } } } } });
  // @ts-expect-error wrong value
  evolve(V1, { version, in: { jobs: { add: { a: { schema: text, value: (old) => old.wait } } } } });
  // @ts-expect-error a required field needs a value
  evolve(V1, { version, in: { jobs: { add: { a: { schema: text } } } } });
  // @ts-expect-error no such change
  evolve(V1, { version, in: { jobs: { renam: { cmd: "x" } } } });
  // @ts-expect-error no table
  evolve(V1, { version, in: { port: {} } });
  // @ts-expect-error no such key
  evolve(V1, { version, move: [{ from: ["net", "nope"], to: "x" }] });
  // @ts-expect-error a move crosses no list
  evolve(V1, { version, move: [{ from: ["jobs", "cmd"], to: "x" }] });
  // @ts-expect-error a move crosses no list
  evolve(V1, { version, move: [{ from: "port", to: ["jobs", "port"] }] });
  // @ts-expect-error the name is taken
  evolve(V1, { version, move: [{ from: "port", to: ["net", "host"] }] });
  // biome-ignore format: the error must stay on one line
  // @ts-expect-error two keys cannot share a place
  evolve(V1, { version, move: [{ from: "port", to: ["a", "b"] }, { from: "shell", to: ["a", "b"] }] });
  // @ts-expect-error no such key
  evolve(V1, { version, convert: { nope: { schema: text, value: String } } });
  // @ts-expect-error wrong result
  evolve(V1, { version, convert: { port: { schema: v.number(), value: (port) => port } } });
  // @ts-expect-error wrong way back
  evolve(V1, { version, convert: { port: { schema: v.number(), value: Number, back: (port) => port } } });
  // @ts-expect-error an absent field would not fit
  evolve(V1, { version, convert: { shell: { schema: v.number(), value: Number } } });
  const table = v.object({ a: text });
  const Closed = first(
    v.object({
      checked: v.pipe(
        table,
        v.check(() => true),
      ),
      either: v.union([table, text]),
    }),
  );
  // @ts-expect-error the check may look at the key
  evolve(Closed, { version, in: { checked: { rename: { a: "b" } } } });
  // @ts-expect-error a union
  evolve(Closed, { version, in: { either: { rename: { a: "b" } } } });
});
