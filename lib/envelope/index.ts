export { decode, decodeAsync, type EnvelopeOptions, encode } from "./envelope.js";
export { type Header, readHeader } from "./header.js";
