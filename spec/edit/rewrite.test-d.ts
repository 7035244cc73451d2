import { defineVersion } from "try-migrate";
import { rewrite } from "try-migrate/edit";
import * as v from "valibot";
import { expectTypeOf, test } from "vitest";

const V1 = defineVersion({
  version: 1,
  schema: v.object({ mode: v.picklist(["a", "b"]), port: v.pipe(v.string(), v.transform(Number)) }),
});

test("rewrite gives what it was given", () => {
  expectTypeOf(rewrite(V1, "")).toEqualTypeOf<string>();
  expectTypeOf(rewrite(V1, new Uint8Array())).toEqualTypeOf<Uint8Array>();
});

test("change takes and gives the stored form", () => {
  rewrite(V1, "", { change: (stored) => ({ ...stored, mode: "b" }) });
  rewrite(V1, "", { change: () => ({ mode: "b", port: "1" }) });
  rewrite(V1, "", {
    change(stored) {
      expectTypeOf(stored.port).toEqualTypeOf<string>();
    },
  });
  // @ts-expect-error: the port is stored as a string
  rewrite(V1, "", { change: (stored) => ({ ...stored, port: 1 }) });
  // @ts-expect-error: rewrite is synchronous
  rewrite(V1, "", { change: async (stored) => stored });
});
