import { defineVersion, type Result } from "try-migrate";
import { rewrite } from "try-migrate/edit";
import { decode, decodeAsync } from "try-migrate/envelope";
import {
  type FileOptions,
  loadFile,
  loadFileSync,
  migrateFile,
  migrateFileSync,
  saveFile,
  updateFile,
  updateFileSync,
} from "try-migrate/file";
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

test("every loader gives the form that `as` names", () => {
  type Stored = Result<{ port: string }>;
  const bytes = new Uint8Array();
  expectTypeOf(loadFileSync(V1, "a", { as: "stored", version: 1 })).toEqualTypeOf<Stored>();
  expectTypeOf(migrateFileSync(V1, "a", { as: "stored" })).toEqualTypeOf<Stored>();
  expectTypeOf(updateFileSync(V1, "a", () => {}, { as: "stored", initial: { port: "1" } })).toEqualTypeOf<Stored>();
  expectTypeOf(decode(V1, bytes, { id: 1, as: "stored" })).toEqualTypeOf<Stored>();
  expectTypeOf(loadFile(V1, "a", { as: "stored" })).toEqualTypeOf<Promise<Stored>>();
  expectTypeOf(migrateFile(V1, "a", { as: "stored" })).toEqualTypeOf<Promise<Stored>>();
  expectTypeOf(updateFile(V1, "a", () => {}, { as: "stored" })).toEqualTypeOf<Promise<Stored>>();
  expectTypeOf(decodeAsync(V1, bytes, { id: 1, as: "stored" })).toEqualTypeOf<Promise<Stored>>();

  const options: FileOptions = { table: "a" };
  expectTypeOf(loadFileSync(V1, "a", options)).toEqualTypeOf<Result<{ port: number }>>();
  expectTypeOf(decode(V1, bytes, { id: 1 })).toEqualTypeOf<Result<{ port: number }>>();
  // @ts-expect-error a save gives no value
  saveFile(V1, "a", { port: "1" }, { as: "stored" });
  // @ts-expect-error nor does rewrite
  rewrite(V1, "", { as: "stored" });
});
