import { toBytes } from "../base/bytes.js";

/** A text in the form of `model`: a string or bytes, in its encoding, and with its byte-order mark. */
export function encodeLike(model: string | Uint8Array, text: string): string | Uint8Array {
  const marked = `\ufeff${text}`;
  if (typeof model === "string") return model.startsWith("\ufeff") ? marked : text;
  const mark = (model[0] as number) * 256 + (model[1] as number);
  if (mark !== 0xfffe && mark !== 0xfeff) return toBytes(mark === 0xefbb ? marked : text);
  const view = new DataView(new ArrayBuffer(marked.length * 2));
  for (let at = 0; at < marked.length; at++) view.setUint16(at * 2, marked.charCodeAt(at), mark === 0xfffe);
  return new Uint8Array(view.buffer);
}
