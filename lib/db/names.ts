/**
 * The name that a collection or an index has in SQL, between double quotes. No two names share one, although SQLite
 * ignores the case of ASCII letters, and none has the `$` or `:` that our own names have. A collection hides a table
 * function of its name, so write those with `main.` in front.
 */
export function sqlName(name: string): string {
  return name.replace(/^s(?=qlite_)|[^a-z\d_ .\xa0-\ud7ff\ue000-\u{10ffff}-]/gu, (char) =>
    char >= "A" && char <= "Z" ? `^${char}` : `%${char.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

export function fromSqlName(name: string): string {
  return name.replace(
    /\^(.)|%(.{4})/g,
    (_, capital, code) => capital ?? String.fromCharCode(Number.parseInt(code, 16)),
  );
}
