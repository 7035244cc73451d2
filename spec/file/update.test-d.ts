import { defineVersion, type Result } from "try-migrate";
import { updateFile, updateFileSync } from "try-migrate/file";
import * as v from "valibot";
import { expectTypeOf, test } from "vitest";

const V1 = defineVersion({ version: 1, schema: v.object({ port: v.pipe(v.string(), v.transform(Number)) }) });

test("change and initial have the stored form, and the result the value", () => {
  const result = updateFile(V1, "a", async (stored) => {
    expectTypeOf(stored).toEqualTypeOf<{ port: string }>();
  });
  expectTypeOf(result).toEqualTypeOf<Promise<Result<{ port: number }>>>();
  updateFileSync(V1, "a", (stored) => ({ ...stored, port: "81" }), { initial: { port: "80" } });
  // @ts-expect-error the value is no stored form
  updateFileSync(V1, "a", () => ({ port: 81 }));
  // @ts-expect-error nor is it here
  updateFileSync(V1, "a", () => {}, { initial: { port: 80 } });
  // @ts-expect-error only updateFile awaits
  updateFileSync(V1, "a", async () => {});
});

test("a literal that change returns is not widened", async () => {
  const Modal = defineVersion({ version: 1, schema: v.object({ mode: v.picklist(["a", "b"]), port: v.number() }) });
  await updateFile(Modal, "a.toml", (stored) => ({ ...stored, mode: "b" }));
  await updateFile(Modal, "a.toml", async (stored) => ({ ...stored, mode: "b" }));
  updateFileSync(Modal, "a.toml", (stored) => (stored.port ? { ...stored, mode: "b" } : undefined));
  // @ts-expect-error: there is no such mode
  updateFileSync(Modal, "a.toml", (stored) => ({ ...stored, mode: "c" }));
});
