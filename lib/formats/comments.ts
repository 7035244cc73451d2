import { endOfString } from "./scan.js";

/** JSON with a space for each character of its comments and trailing commas, so that all else keeps its place. */
export function withoutComments(text: string): string {
  return blankTrailingCommas(blankComments(text));
}

function blankComments(text: string): string {
  return blank(text, /"|\/\/[^\n\r]*|\/\*/g, (token, at) => {
    if (token !== "/*") return at + token.length;
    const close = text.indexOf("*/", at + 2);
    return close < 0 ? undefined : close + 2;
  });
}

/** A comma that follows no value stays, and is refused by the parser. */
function blankTrailingCommas(text: string): string {
  return blank(text, /"|,(?=[ \t\n\r]*[\]}])(?<![[{,:][ \t\n\r]*,)/g, (_, at) => at + 1);
}

/** Blanks each token outside strings up to its end, and stops at one that has no end. */
function blank(text: string, quoteOrToken: RegExp, endOf: (token: string, at: number) => number | undefined): string {
  let done = "";
  for (let found = quoteOrToken.exec(text); found; found = quoteOrToken.exec(text)) {
    const { 0: token, index: at } = found;
    const end = token === '"' ? endOfString(text, at + 1, token) : endOf(token, at);
    if (end === undefined) break;
    if (token !== '"') done += text.slice(done.length, at) + " ".repeat(end - at);
    quoteOrToken.lastIndex = end;
  }
  return done + text.slice(done.length);
}
