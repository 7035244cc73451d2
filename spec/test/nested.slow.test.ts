import { defineVersion, evolve, json, versioned } from "try-migrate";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { after, first, found, maybe, reportOn, stepOf, text } from "./support.js";

const person = { name: text, mail: maybe };
const titled = { title: text, mail: maybe };

describe("nested chains", () => {
  const Tool = stepOf(person, titled, (old) => ({ title: old.name }));

  test("a finding names the place of its chain, and is reported once", async () => {
    const Box = evolve(first({ tools: v.array(versioned(Tool)) }), { version: 2, rename: { tools: "all" } });
    const { findings, steps } = await reportOn(Box);
    expect(findings).toMatchObject([{ kind: "field-lost", version: 2, path: ["mail"], nested: ["tools", 0] }]);
    expect(steps.filter(({ nested }) => nested)).toHaveLength(1);
  });

  test("its values are stored in the format of their holder, and need be no tables", async () => {
    const Inner = after(defineVersion({ version: 1, schema: v.nullable(text) }), v.array(text), (old) => [old.trim()]);
    expect(await found(first({ tags: versioned(Inner) }))).toEqual([]);
    expect(await found(first({ tags: versioned(Inner) }, { format: json }))).toEqual(["step-fails 2"]);
  });

  test("a chain may hold itself", async () => {
    const folders = v.array(v.lazy(() => versioned(Folder)));
    const Folder = stepOf({ ...person, folders }, { name: text, folders }, ({ name, folders }) => ({ name, folders }));
    expect(await found(Folder)).toEqual(["field-lost 2 mail"]);
  });
});
