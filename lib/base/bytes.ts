/** Unlike `instanceof`, this holds for bytes from another realm, such as a test runner's sandbox. */
export function isBytes(input: unknown): input is Uint8Array {
  return ArrayBuffer.isView(input) && (input as Uint8Array)[Symbol.toStringTag] === "Uint8Array";
}

export function toBytes(written: string | Uint8Array): Uint8Array {
  return typeof written === "string" ? new TextEncoder().encode(written) : written;
}
