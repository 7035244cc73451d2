/** The index just past the `quote` that closes a string whose content starts at `from`. */
export function endOfString(text: string, from: number, quote: string): number {
  for (let end = text.indexOf(quote, from); end >= 0; end = text.indexOf(quote, end + 1)) {
    let backslashes = 0;
    while (quote[0] === '"' && text[end - backslashes - 1] === "\\") backslashes++;
    if (backslashes % 2 === 0) return end + quote.length;
  }
  return text.length;
}
