import { decode, encode } from "@msgpack/msgpack";

export const msgpack = { name: "msgpack", binary: true, parse: decode, stringify: encode };
