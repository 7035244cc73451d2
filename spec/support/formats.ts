import { decode, encode } from "@msgpack/msgpack";
import type { BinaryFormat } from "try-migrate";

export const msgpack: BinaryFormat = { name: "msgpack", binary: true, parse: decode, stringify: encode };
