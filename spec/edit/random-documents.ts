// Documents in every style. Each scalar is unique, and a comment `<n>` belongs to the key or item whose value is n.
import fc from "fast-check";

function writer(choices) {
  let [turn, serial] = [0, 1000];
  const pick = (...options) => options[choices[turn++ % choices.length] % options.length];
  const some = (most, make) => Array.from({ length: pick(...Array(most + 1).keys()) }, make);
  return { pick, some, next: () => serial++ };
}

const choices = fc.array(fc.nat(59), { minLength: 200, maxLength: 200 });

export const tomlDocuments = choices.map((choices) => {
  const { pick, some, next } = writer(choices);
  const key = () => pick(`k${next()}`, `k${next()}`, `"k ${next()}"`, `'k.${next()}'`);
  const scalar = (n) => pick(`${n}`, `${n}.0`, `0x${n.toString(16)}`, `"${n}"`, `'${n}'`, `"""\n${n}"""`, `+${n}`);
  const commented = (indent, write) => {
    const n = next();
    return (
      pick("", "", "\n", `\n${indent}# apart\n\n`) +
      pick("", `${indent}# <${n}>\n`) +
      indent +
      write(scalar(n)) +
      pick("", ` # <${n}>`)
    );
  };
  const inline = (depth) => {
    const part = () => (depth && pick(true, false) ? inline(depth - 1) : scalar(next()));
    const [prefix, space] = [pick("", "", `${key()}.`), pick("", " ")];
    return pick(
      () => `[${space}${some(3, part).join(`,${space}`)}${space}]`,
      () => `{${space}${some(3, () => `${pick("", prefix)}${key()} = ${part()}`).join(", ")}${space}}`,
      () => `[\n${some(3, () => `${commented("  ", (value) => `${value},`)}\n`).join("")}]`,
      () => `[ ${some(3, part).join("\n  , ")}\n]`,
      () => `{\n${some(2, () => `${commented("\t", (value) => `${key()} = ${value},`)}\n`).join("")}}`,
    )();
  };
  const pairs = (prefix = `${key()}${pick(".", " . ")}`) =>
    some(4, () => {
      const start = pick("", "", prefix) + key() + pick(" = ", "=", "   = ");
      return `${pick(true, true, false) ? commented(pick("", "", "  "), (value) => start + value) : start + inline(2)}\n`;
    }).join("");
  const late = [];
  const tables = (parent, depth, canWait) =>
    some(depth ? 3 : 0, () => {
      const path = parent + key();
      const below = (canWait) => tables(`${path}.`, depth - 1, canWait);
      const own = () => `${pick("\n", "")}[${path}]${pick("", " # header")}\n${pairs()}`;
      return pick(
        () => own() + below(canWait),
        () => below(canWait) + own(),
        () => below(canWait),
        () => some(3, () => `\n[[${path}]]\n${pairs()}${below(false)}`).join(""),
        () => (canWait && late.push(own()) ? "" : own()),
      )();
    }).join("");
  const text = pick("", "# top\n\n") + pairs() + tables("", 2, true) + late.join("") + pick("", "\n# end\n");
  return pick(text, text, text.trimEnd(), text.replaceAll("\n", "\r\n"));
});

export const jsoncDocuments = choices.map((choices) => {
  const { pick, some, next } = writer(choices);
  const step = pick("  ", "\t", "    ");
  const container = (depth, indent, isTable) => {
    const isTall = pick(true, true, false);
    const parts = some(4, () => {
      const n = next();
      const key = isTable ? `"k${n}"${pick(": ", ":", " : ")}` : "";
      if (depth && pick(true, false)) return [key + container(depth - 1, indent + step, pick(true, false)), ""];
      const lead = isTall ? pick("", "", `// <${n}>\n${indent}${step}`, `/* <${n}>\n */ `) : pick("", `/* <${n}> */ `);
      return [lead + key + pick(`${n}`, `${n}.0`, `"${n}"`), isTall ? pick("", ` // <${n}>`) : ""];
    });
    const inside = parts.map(([part, tail], index) => {
      const comma = index < parts.length - 1 ? "," : pick("", ",");
      return (isTall ? `${pick("", "", "\n", "\n// apart\n")}\n${indent}${step}` : pick("", " ")) + part + comma + tail;
    });
    const text = inside.join("") + (isTall ? `\n${indent}` : "");
    return isTable ? `{${text}}` : `[${text}]`;
  };
  const text = pick("", "// top\n") + container(3, "", true) + pick("", "\n");
  return pick(text, text, text.replaceAll("\n", "\r\n"));
});
