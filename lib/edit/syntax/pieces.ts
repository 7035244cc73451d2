// toml-eslint-parser needs 250 bytes of memory for each byte of text, and overflows the stack on a long string.
// So it is given a valid document in small pieces, each valid by itself.
import { endOfString } from "../../base/quoted.js";

export interface Piece {
  text: string;
  /** Added to a place in the piece, this gives the place in the document. */
  offset: number;
  /** The piece's first key is made up: its items go on with the array that the last piece ended in. */
  goesOn: boolean;
  /** The ends of the long strings, by their starts in the document. The piece has short ones in their place. */
  longStrings: Map<number, number>;
}

const PIECE_LENGTH = 10_000;
const REOPENING = "_=[";

/** Cuts before every header and, once a piece is long, after a line or an item of an outermost array. */
export function* piecesOf(text: string): Generator<Piece> {
  const longStrings = new Map<number, number>();
  const significant = /"""|'''|["'#[\]{},=\n]/g;
  const brackets: string[] = [];
  // The piece under way starts at `start`. Its text is `head`, and then the document's from `copied`.
  let start = 0;
  let head = "";
  let copied = 0;
  let goesOn = false;
  // After an equals sign, a bracket opens an array and not a header.
  let isInValue = false;

  const cut = (at: number, isInArray: boolean): Piece => {
    const offset = start - (goesOn ? REOPENING.length : 0);
    const piece = { text: head + text.slice(copied, at) + (isInArray ? "]" : ""), offset, goesOn, longStrings };
    [start, copied, head, goesOn] = [at, at, isInArray ? REOPENING : "", isInArray];
    return piece;
  };

  for (let found = significant.exec(text); found; found = significant.exec(text)) {
    const { 0: token, index: at } = found;
    const isLong = at - start > PIECE_LENGTH;
    if (token === "=") isInValue = true;
    else if (token === "]" || token === "}") brackets.pop();
    else if (token === "[" || token === "{") {
      if (!isInValue && !brackets.length) yield cut(at, false);
      brackets.push(token);
    } else if (token === ",") {
      if (isLong && brackets.length === 1 && brackets[0] === "[") yield cut(at + 1, true);
    } else if (token === "\n") {
      if (brackets.length) continue;
      isInValue = false;
      // The made-up key must not meet a real one.
      if (isLong || goesOn) yield cut(at + 1, false);
    } else if (token === "#") {
      const end = text.indexOf("\n", at);
      significant.lastIndex = end < 0 ? text.length : end;
    } else {
      let end = endOfString(text, at + token.length, token);
      // A multi-line string may end in quotes of its own.
      while (token.length > 1 && text[end] === token[0]) end++;
      significant.lastIndex = end;
      if (end - at <= PIECE_LENGTH) continue;
      longStrings.set(at, end);
      // The stand-in is as long, so later places hold, and is unique, since it may be a key.
      head += text.slice(copied, at) + `"\\u0000${at}"`.padEnd(end - at);
      copied = end;
    }
  }
  yield cut(text.length, false);
}
