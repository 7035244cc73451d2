import { expect, test } from "vitest";
import { compileLongChains } from "./compile-long-chains.js";

test("chains of 100 versions type-check with TypeScript 7, and show plain types", () => {
  expect(compileLongChains("typescript")).toMatch(/const third: { (\w+: (string|number); ){4}};/);
});
