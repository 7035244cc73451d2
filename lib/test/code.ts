// What the text of the author's functions gives away. It suggests values to try, and it can withdraw a suspicion.
// No finding rests on it, because a function's text does not show the helpers that it calls.

const COMMENT = /\/\/.*|\/\*[\s\S]*?\*\//;
const STRING = /"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|`(?:\\.|[^`\\])*`/;
const PATTERN = /(?<=(?:[(,=:!&|?;{>\n]|\breturn)\s*)\/(?:\\.|\[(?:\\.|[^\]\\\n])*\]|[^/\\\n])+\/[a-z]*/;
const TOKEN = /* @__PURE__ */ new RegExp(`(${COMMENT.source})|(${STRING.source})|(${PATTERN.source})`, "g");
const PLACEHOLDER = /\$\{([^}]*)\}/g;
const NUMBER = /(?<![\w$.])\d[\d_]*(?:\.\d+)?(?:e[+-]?\d+)?/g;

export interface Code {
  /** The text without comments, in which every string and pattern is `""`, and `a["key"]` reads `a.key`. */
  bare: string;
  strings: string[];
  /** Those of the strings that it looks for inside another, as in `name.startsWith("x")`. */
  pieces: string[];
  patterns: RegExp[];
  numbers: number[];
}

export function codeOf(functions: unknown[]): Code {
  const texts = functions
    .filter((one) => typeof one === "function")
    .map((one) => Function.prototype.toString.call(one));
  const text = texts.join(";\n").replace(/(?:\?\.)?(?<=[\w$)\].])\[(["'])([^"'\n]+)\1\]/g, ".$2");
  const code: Code = { bare: "", strings: [], pieces: [], patterns: [], numbers: [] };
  code.bare = text.replace(TOKEN, (token: string, comment, _string, pattern, at: number) => {
    if (comment) return " ";
    if (pattern) code.patterns.push(...patternIn(token));
    else noteString(code, token, text.slice(Math.max(0, at - 80), at));
    const placeholders = token.startsWith("`") ? [...token.matchAll(PLACEHOLDER)].map(([, inner]) => inner) : [];
    return ['""', ...placeholders].join(" + ");
  });
  code.numbers = (code.bare.match(NUMBER) ?? []).map((digits) => Number(digits.replaceAll("_", "")));
  return code;
}

function noteString(code: Code, token: string, before: string): void {
  const inner = token.slice(1, -1);
  const parts = (token.startsWith("`") ? inner.split(/\$\{[^}]*\}/) : [inner]).map(unescaped);
  const isMessage = /Error\(\s*$/.test(before);
  if (!isMessage) code.strings.push(...parts);
  if (/\.(startsWith|endsWith|includes|indexOf|lastIndexOf|split|replace|replaceAll)\(\s*$/.test(before))
    code.pieces.push(...parts);
}

function unescaped(text: string): string {
  const controls: Record<string, string> = { n: "\n", r: "\r", t: "\t" };
  return text.replace(/\\(?:u(\w{4})|x(\w\w)|(.))/g, (_, long, short, letter) =>
    letter ? (controls[letter] ?? letter) : String.fromCharCode(parseInt(long ?? short, 16)),
  );
}

/** Nothing if the token was a division after all. */
function patternIn(token: string): RegExp[] {
  const end = token.lastIndexOf("/");
  try {
    return [new RegExp(token.slice(1, end), token.slice(end + 1))];
  } catch {
    return [];
  }
}
