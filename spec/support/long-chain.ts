/** The source of a module with three chains of 100 versions: by `evolve`, by `evolve` at depth, and by `defineVersion`. */
export function longChains(): string {
  const lines = [
    'import { type AnyVersion, defineVersion, detect, evolve,  migrate } from "try-migrate";',
    'import * as v from "valibot";',
    "export const E1 = defineVersion({ version: 1, schema: v.object({ first: v.string(), n1: v.number() }) });",
    "export const D1 = E1;",
    "export const N1 = defineVersion({ version: 1, schema: v.object({ m1: v.string(), all: v.optional(v.array(E1.schema)) }) });",
  ];
  for (let n = 2; n <= 100; n++) {
    lines.push(
      `export const E${n} = evolve(E${n - 1}, { version: ${n}, rename: { n${n - 1}: "n${n}" },
        add: { f${n}: { schema: v.string(), value: (old) => old.first } } });`,
      `export const N${n} = evolve(N${n - 1}, { version: ${n}, move: [{ from: "m${n - 1}", to: "m${n}" }],
        in: { all: { rename: { n${n - 1}: "n${n}" }, convert: { first: { schema: v.string(), value: (text) => text.trim() } } } } });`,
      `export const D${n} = defineVersion({ version: ${n}, from: D${n - 1}, schema: v.object({ first: v.string(), n${n}: v.number() }),
        migrate: (old) => ({ first: old.first, n${n}: old.n${n - 1} }) });`,
    );
  }
  lines.push(
    'export const newest = migrate(E100, "");',
    "export const fields: [string, number, string, string] = [newest.first, newest.n100, newest.f2, newest.f100];",
    "// @ts-expect-error renamed long ago\nnewest.n1;",
    'export const deep: number | undefined = migrate(N100, "").all?.[0]?.n100;',
    '// @ts-expect-error renamed long ago\nmigrate(N100, "").all?.[0]?.n99;',
    'export const found = detect(D100, "");',
    "export const oldest: number = found.ok && found.version === 1 ? found.value.n1 : 0;",
    'export const version: AnyVersion<typeof E100>["version"] = 57;',
    'export const third = migrate(E3, "");',
  );
  return lines.join("\n");
}
