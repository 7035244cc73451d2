// Keys as bytes that sort as the keys do. No key's bytes are the start of another's. This is part of the file format.

import { isBytes } from "../base/bytes.js";
import { firstOf, quote } from "../base/text.js";
import type { Key } from "./types.js";

/** Bytes held one to a character, so that `<`, `+` and `Map` work on them. */
export type Encoded = string;

const END = "\0";
// A key starts with its kind, and kinds sort in this order. A string, bytes and an array close with END.
const NUMBER = "\x10";
const DATE = "\x20";
const STRING = "\x30";
const BYTES = "\x40";
const ARRAY = "\x50";
// A number is the nearest double, then one of these. A bigint that is no double goes on with its distance from that.
const BELOW = "\x01";
const EXACT = "\x02";
const ABOVE = "\x03";

const PRINTABLE_ASCII = /^[ -~]*$/;

const scratch = /* @__PURE__ */ new DataView(/* @__PURE__ */ new ArrayBuffer(8));

/** `undefined` for what is no key. */
export function encodeKey(key: unknown): Encoded | undefined {
  if (typeof key === "number") return Number.isNaN(key) ? undefined : NUMBER + encodeDouble(key) + EXACT;
  if (typeof key === "bigint") return NUMBER + encodeBigint(key);
  if (key instanceof Date) return Number.isNaN(key.getTime()) ? undefined : DATE + encodeDouble(key.getTime());
  const start = encodePrefix(key);
  return start && start + END;
}

/** What the bytes of every key that starts with `prefix` start with. */
export function encodePrefix(prefix: unknown): Encoded | undefined {
  if (typeof prefix === "string") return STRING + (PRINTABLE_ASCII.test(prefix) ? prefix : escapeEnd(utf8(prefix)));
  if (isBytes(prefix)) return BYTES + escapeEnd(Buffer.from(prefix).toString("latin1"));
  if (!Array.isArray(prefix)) return undefined;
  let encoded = ARRAY;
  for (const part of prefix) {
    const next = encodeKey(part);
    if (next === undefined) return undefined;
    encoded += next;
  }
  return encoded;
}

/** Big-endian, with the sign bit flipped, and all other bits too if it is negative: such bytes sort as numbers do. */
function encodeDouble(number: number): Encoded {
  // Adding zero turns -0 into 0.
  scratch.setFloat64(0, number + 0);
  const flip = number < 0 ? -1 : 0;
  const high = scratch.getInt32(0) ^ (flip | 0x80000000);
  const low = scratch.getInt32(4) ^ flip;
  // biome-ignore format: a word to a line
  return String.fromCharCode(
    high >>> 24, (high >>> 16) & 255, (high >>> 8) & 255, high & 255,
    low >>> 24, (low >>> 16) & 255, (low >>> 8) & 255, low & 255,
  );
}

function encodeBigint(key: bigint): Encoded {
  const nearest = Math.max(-Number.MAX_VALUE, Math.min(Number(key), Number.MAX_VALUE));
  const rest = key - BigInt(nearest);
  if (!rest) return encodeDouble(nearest) + EXACT;
  const digits = (rest < 0 ? -rest : rest).toString(16);
  // The number of digits comes first, so that a longer distance sorts after a shorter one.
  const distance = encodeDouble(digits.length) + digits;
  return encodeDouble(nearest) + (rest < 0 ? BELOW + invert(distance) : ABOVE + distance);
}

function invert(bytes: Encoded): Encoded {
  return bytes.replace(/./gs, (byte) => String.fromCharCode(255 - byte.charCodeAt(0)));
}

/** UTF-8, in which half a surrogate pair is a code point like any other. */
function utf8(text: string): Encoded {
  return text.replace(/([\ud800-\udfff])|[\x80-\ud7ff\ue000-\u{10ffff}]+/gu, (run, half) => {
    const code = run.charCodeAt(0);
    return half
      ? String.fromCharCode(0xed, 0x80 | ((code >> 6) & 63), 0x80 | (code & 63))
      : Buffer.from(run).toString("latin1");
  });
}

function fromUtf8(bytes: Encoded): string {
  return bytes.replace(/(\xed[\xa0-\xbf].)|[\xc2-\xf4][\x80-\xbf]+/gs, (char, half) =>
    half
      ? String.fromCharCode(0xd000 | ((char.charCodeAt(1) & 63) << 6) | (char.charCodeAt(2) & 63))
      : toBuffer(char).toString(),
  );
}

/** Rids the bytes of END, and keeps their order. */
function escapeEnd(bytes: Encoded): Encoded {
  return bytes.replaceAll("\x01", "\x01\x02").replaceAll(END, "\x01\x01");
}

/** A key to report. A bigint that a number holds safely comes back as that number, which is the same key. */
export function decodeKey(encoded: Encoded): Key {
  let at = 0;
  const take = (length: number): Encoded => {
    at += length;
    return encoded.slice(at - length, at);
  };
  const takeNumber = (): number | bigint => {
    const nearest = decodeDouble(take(8));
    const side = take(1);
    if (side === EXACT) return nearest;
    const read = (length: number): Encoded => (side === BELOW ? invert(take(length)) : take(length));
    const digits = decodeDouble(read(8));
    const distance = BigInt(`0x${read(digits)}`);
    return side === BELOW ? BigInt(nearest) - distance : BigInt(nearest) + distance;
  };
  const takeBytes = (): Encoded => {
    const escaped = take(encoded.indexOf(END, at) + 1 - at).slice(0, -1);
    // biome-ignore lint/suspicious/noControlCharactersInRegex: it is the escape byte
    return escaped.replace(/\x01(.)/gs, (_, byte) => String.fromCharCode(byte.charCodeAt(0) - 1));
  };
  const takeArray = (): Key[] => {
    const parts: Key[] = [];
    while (encoded[at] !== END) parts.push(takeKey());
    at++;
    return parts;
  };
  const takeKey = (): Key => {
    switch (take(1)) {
      case NUMBER:
        return takeNumber();
      case DATE:
        return new Date(decodeDouble(take(8)));
      case STRING:
        return fromUtf8(takeBytes());
      case BYTES:
        return new Uint8Array(toBuffer(takeBytes()));
      case ARRAY:
        return takeArray();
      default:
        throw new RangeError("no key starts so");
    }
  };
  try {
    return takeKey();
  } catch {
    // The key itself is damaged, and its bytes are all there is to show.
    return new Uint8Array(toBuffer(encoded));
  }
}

function decodeDouble(bytes: Encoded): number {
  const number = toBuffer(bytes).readDoubleBE();
  return bytes >= "\x80" ? -number : toBuffer(invert(bytes)).readDoubleBE();
}

export function toBuffer(encoded: Encoded): Buffer {
  return Buffer.from(encoded, "latin1");
}

export function fromHex(hex: string): Encoded {
  return Buffer.from(hex, "hex").toString("latin1");
}

export function quoteKey(key: unknown): string {
  if (Array.isArray(key)) return `[${firstOf(key, 8, quoteKey).join(", ")}]`;
  return isBytes(key) ? `bytes ${quote(Buffer.from(key).toString("hex"))}` : quote(key);
}
