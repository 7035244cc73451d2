import { endOfString } from "../../base/quoted.js";
/**
 * Whether the brackets of a TOML text, or the dots of one key, outnumber `maxDepth`. Strings and comments do not count.
 * On the way, `onValue` hears where each number, date and boolean starts.
 */
export function nestsDeeper(text: string, maxDepth: number, onValue?: (at: number) => void): boolean {
  // For each open bracket, whether it holds values, as an array does, or keys, as a header or a table does.
  const open: boolean[] = [];
  let valueIsNext = false;
  let dots = 0;
  for (let at = 0; at < text.length; at++) {
    const char = text[at] as string;
    if (char === "[" || char === "{") {
      valueIsNext &&= char === "[";
      if (open.push(valueIsNext) > maxDepth) return true;
    } else if (char === "]" || char === "}") {
      open.pop();
    } else if (char === ".") {
      if (++dots > maxDepth) return true;
    } else if (char === "," || char === "=" || char === "\n" || char === "#") {
      if (char === "#") at = endOfString(text, at, "\n") - 1;
      valueIsNext = char === "=" || !!open.at(-1);
      dots = 0;
    } else if (char === '"' || char === "'") {
      const quote = text[at + 1] === char && text[at + 2] === char ? char + char + char : char;
      at = endOfString(text, at + quote.length, quote) - 1;
      // A multi-line string may end in quotes of its own.
      while (text[at + 1] === char) at++;
    } else if (valueIsNext && char > " ") {
      valueIsNext = false;
      onValue?.(at);
    }
  }
  return false;
}
