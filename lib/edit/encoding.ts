import { toBytes } from "../base/bytes.js";

/** A text in the form of `model`: a string or bytes, in its encoding, and with its byte-order mark. */
export function encodeLike(model: string | Uint8Array, text: string): string | Uint8Array {
  const marked = `\ufeff${text}`;
  if (typeof model === "string") return model.startsWith("\ufeff") ? marked : text;
  const startsWith = (first: number, second: number): boolean => model[0] === first && model[1] === second;
  if (startsWith(0xff, 0xfe)) return utf16(marked, "little-endian");
  if (startsWith(0xfe, 0xff)) return utf16(marked, "big-endian");
  return toBytes(startsWith(0xef, 0xbb) ? marked : text);
}

function utf16(text: string, order: "little-endian" | "big-endian"): Uint8Array {
  const view = new DataView(new ArrayBuffer(text.length * 2));
  for (let at = 0; at < text.length; at++) view.setUint16(at * 2, text.charCodeAt(at), order === "little-endian");
  return new Uint8Array(view.buffer);
}
