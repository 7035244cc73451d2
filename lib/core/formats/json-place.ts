// Walks JSON's grammar only to see how far a text gets. Each pattern takes the longest start of a valid token, so in
// `[tru]` the walk stops at the bracket.

const SPACE = /[ \t\n\r]*/y;
/** A run of characters other than controls, quote and backslash, or one whole escape. */
const PART_OF_STRING = /[ !#-[\]-\uffff]+|\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y;
const START_OF_ESCAPE = /\\(?:u[\da-fA-F]*)?/y;
const START_OF_WORD = /t(?:r(?:ue?)?)?|f(?:a(?:l(?:se?)?)?)?|n(?:u(?:ll?)?)?/y;
const START_OF_NUMBER = /-?(?:(?:0|[1-9]\d*)(?:\.(?!\d)|(?:\.\d+)?(?:[eE][+-]?\d*)?))?/y;

/** Where a text stops being JSON. Engines often leave the place out, and each words it differently. */
export function placeOfError(text: string): number {
  let at = 0;
  const take = (pattern: RegExp): string => {
    pattern.lastIndex = at;
    const taken = pattern.exec(text)?.[0] ?? "";
    at += taken.length;
    return taken;
  };
  const takeChar = (char: string): boolean => {
    take(SPACE);
    if (text[at] !== char) return false;
    at++;
    return true;
  };
  // Each of these moves `at` as far as it can, and says whether it reached the end of its part.
  const restOfString = (): boolean => {
    while (take(PART_OF_STRING));
    if (text[at] === '"') return takeChar('"');
    take(START_OF_ESCAPE);
    return false;
  };
  const restOfList = (item: () => boolean, close: string): boolean => {
    if (takeChar(close)) return true;
    do {
      if (!item()) return false;
    } while (takeChar(","));
    return takeChar(close);
  };
  const entry = (): boolean => takeChar('"') && restOfString() && takeChar(":") && value();
  const value = (): boolean => {
    if (takeChar("{")) return restOfList(entry, "}");
    if (takeChar("[")) return restOfList(value, "]");
    if (takeChar('"')) return restOfString();
    const word = take(START_OF_WORD);
    if (word) return word === "true" || word === "false" || word === "null";
    return /\d$/.test(take(START_OF_NUMBER));
  };
  if (value()) take(SPACE);
  return at;
}
