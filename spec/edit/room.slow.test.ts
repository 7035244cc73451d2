import { expect, test } from "vitest";
import { outputOf, scriptArgs } from "../support/processes.js";

/** Adds one to `n` in a process with a small heap. Gives the error's code, or whether nothing else changed. */
function editInSmallHeap(format, text) {
  const script = `
    import { rewrite } from "try-migrate/edit";
    const head = core.defineVersion({ version: 1, format: core.${format}, schema: v.any() });
    const text = fs.readFileSync(0, "utf8");
    try {
      console.log(rewrite(head, text, { change: (stored) => void stored.n++ }) === text.replace("1", "2"));
    } catch (error) {
      console.log(error.code);
    }`;
  return outputOf(process.execPath, ["--max-old-space-size=128", ...scriptArgs(script)], { input: text }).trim();
}

test.each([
  ["json", "too many values to copy", `{"n":1,"a":[${"[0],".repeat(600_000)}0]}`],
  ["json", "too many values to edit", `{"n":1,"a":[${"[0],".repeat(130_000)}0]}`],
  ["toml", "a long inner array", `n = 1\na = [[${"0,".repeat(90_000)}]]\n`],
])("%s with %s is refused, and the process lives", (format, _, text) => {
  expect(editInSmallHeap(format, text)).toBe("limit");
});

test("a long string takes little room", () => {
  expect(editInSmallHeap("toml", `n = 1\na = '${"x,".repeat(1_000_000)}'\n`)).toBe("true");
});

test("a large text that is as the format writes it needs no editor", () => {
  const text = `${JSON.stringify({ n: 1, a: Array(250_000).fill(0) }, null, 2)}\n`;
  expect(editInSmallHeap("json", text)).toBe("true");
});
