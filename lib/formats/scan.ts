// Looks over TOML or JSON without parsing it.

/** Whether the brackets, or the dots of one key, outnumber `maxDepth`. Strings and comments do not count. */
export function nestsDeeper(text: string, maxDepth: number): boolean {
  let brackets = 0;
  let dots = 0;
  for (let at = 0; at < text.length; at++) {
    const char = text[at];
    if (char === "[" || char === "{") {
      if (++brackets > maxDepth) return true;
    } else if (char === "]" || char === "}") {
      brackets--;
    } else if (char === ".") {
      if (++dots > maxDepth) return true;
    } else if (char === "," || char === "=" || char === "\n") {
      dots = 0;
    } else if (char === "#") {
      at = endOfString(text, at, "\n") - 1;
      dots = 0;
    } else if (char === '"' || char === "'") {
      const quote = text[at + 1] === char && text[at + 2] === char ? char.repeat(3) : char;
      at = endOfString(text, at + quote.length, quote) - 1;
      // A multi-line string may end in quotes of its own.
      while (quote !== char && text[at + 1] === char) at++;
    }
  }
  return false;
}

/** The index just past the `quote` that closes a string whose content starts at `from`. */
export function endOfString(text: string, from: number, quote: string): number {
  for (let end = text.indexOf(quote, from); end >= 0; end = text.indexOf(quote, end + 1)) {
    let backslashes = 0;
    while (quote[0] === '"' && text[end - backslashes - 1] === "\\") backslashes++;
    if (backslashes % 2 === 0) return end + quote.length;
  }
  return text.length;
}
