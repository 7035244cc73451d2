import fc from "fast-check";

const isTable = (value) => typeof value === "object" && value && !Array.isArray(value) && !(value instanceof Date);

/** Every table and array in a value, the value itself first. */
export function containersOf(value) {
  return isTable(value) || Array.isArray(value) ? [value, ...Object.values(value).flatMap(containersOf)] : [];
}

const text = fc.string({ unit: fc.constantFrom(..."ab \"'\\\n\t\r#/*=.,[]{}é😀\0\x7f"), maxLength: 6 });

const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3, depthSize: "small" },
    fc.oneof(text, fc.integer(), fc.boolean(), fc.constantFrom(0.5, -1e-9, 1e30)),
    fc.array(tie("value"), { maxLength: 3 }),
    tie("table"),
    fc.array(tie("table"), { maxLength: 2 }),
  ),
  table: fc.dictionary(text, tie("value"), { maxKeys: 3, noNullPrototype: true }),
}));

export const KINDS = ["set", "add", "remove", "rename", "move", "wrap", "reverse"];

export const edits = (kinds = KINDS) =>
  fc.array(
    fc.record({ kind: fc.constantFrom(...kinds), picks: fc.tuple(fc.nat(), fc.nat(), fc.nat()), name: text, value }),
    { minLength: 1, maxLength: 4 },
  );

/** Changes a document in place. */
export function apply(document, { kind, picks, name, value }) {
  const pick = (choices, which) => choices[picks[which] % choices.length];
  const place = pick(containersOf(document), 0);
  const key = pick(Object.keys(place), 1);
  const isArray = Array.isArray(place);
  const put = (into, part) => {
    if (Array.isArray(into)) into.splice(picks[2] % (into.length + 1), 0, part);
    else into[Object.hasOwn(into, name) ? `${name}${Object.keys(into).length}_${picks[2]}` : name] = part;
  };
  const take = () => {
    const part = place[key];
    if (isArray) place.splice(Number(key), 1);
    else delete place[key];
    return part;
  };
  if (kind === "add" || key === undefined) put(place, structuredClone(value));
  else if (kind === "set") place[key] = structuredClone(value);
  else if (kind === "remove") take();
  else if (kind === "rename") put(place, take());
  else if (kind === "wrap") place[key] = picks[2] % 2 ? [place[key]] : { [name]: place[key] };
  else if (kind === "reverse") isArray && place.reverse();
  else {
    const part = take();
    put(pick(containersOf(document), 2), part);
  }
}
