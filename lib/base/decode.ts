import { syntaxError } from "./syntax-error.js";

/** Text without its byte-order mark. Bytes are UTF-8, or UTF-16 if a mark says so; none is ever replaced. */
export function decodeText(input: string | Uint8Array): string {
  if (typeof input === "string") return input.charCodeAt(0) === 0xfeff ? input.slice(1) : input;
  const mark = (input[0] as number) * 256 + (input[1] as number);
  const encoding = mark === 0xfffe ? "UTF-16LE" : mark === 0xfeff ? "UTF-16BE" : "UTF-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(input);
  } catch (cause) {
    const text = new TextDecoder(encoding).decode(input);
    const reason = "the file is damaged or in another encoding; save it as UTF-8";
    throw syntaxError(encoding, reason, text, text.indexOf("\ufffd"), cause);
  }
}
