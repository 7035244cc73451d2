// Layer metadata with a table of digests and an array of tools. Every version renames one field.
import { stringify } from "smol-toml";
import { defineVersion } from "try-migrate";
import * as v from "valibot";

export function fields(lib, object, version) {
  return object({
    ruby_version: lib.string(),
    arch: lib.string(),
    digests: lib.record(lib.string(), lib.string()),
    tools: lib.array(object({ name: lib.string(), major: lib.number(), dev: lib.optional(lib.boolean()) })),
    [`key_${version}`]: lib.string(),
  });
}

export function stepTo(version) {
  const [from, to] = [`key_${version - 1}`, `key_${version}`];
  return (old) => ({
    ruby_version: old.ruby_version,
    arch: old.arch,
    digests: old.digests,
    tools: old.tools,
    [to]: old[from],
  });
}

export const upTo = (count) => Array.from({ length: count }, (_, index) => index + 1);

export function chain(length, options) {
  return upTo(length).reduce(
    (from, version) =>
      defineVersion({
        version,
        schema: fields(v, v.object, version),
        ...(from ? { from, migrate: stepTo(version) } : options),
      }),
    undefined,
  );
}

export function document(bytes, version, marker) {
  const entries = upTo(Math.max(1, Math.round(bytes / 140) - 1));
  const digest = (index) =>
    (Math.sin(index) * 1e9).toString(16).replace(/\W/g, "").padEnd(12, "0").repeat(4).slice(0, 40);
  return stringify({
    ...(marker && { [marker]: version }),
    ruby_version: "3.3.6",
    arch: "amd64",
    [`key_${version}`]: "force-bundle-install",
    digests: Object.fromEntries(entries.map((index) => [`/workspace/vendor/gem-${index}/Gemfile.lock`, digest(index)])),
    tools: entries.map((index) => ({ name: `tool-${index}`, major: index % 100, dev: true })),
  });
}
