// Reads variants. valibot tells which options the discriminators allow, and no other is run.
import { isObject, isTable } from "../../base/values/table.js";
import { readOptions } from "./choice.js";
import { type Config, MISTAKEN, REFUSED, type Reader, type ReaderOf, WRONG } from "./outcome.js";
import { outcomeOf, wrongType } from "./problems.js";
import { type Dataset, run } from "./run.js";
import type { Node, Schema } from "./shape.js";

/** valibot hands its config down to each option, which notes itself there. */
type Picking = Config & { picked: Reader[] };

export function variantReader(schema: Schema, readerOf: ReaderOf): Reader {
  const picker = pickerOf(schema as Node, readerOf);
  const hasInheritedKey = keysOf(schema as Node).some((key) => key in {});
  return (input, pass) => {
    if (!isTable(input)) return wrongType(schema, input, pass, { grade: isObject(input) ? MISTAKEN : WRONG });
    const picked: Reader[] = [];
    // valibot would take what every object inherits for a tag.
    const tags = hasInheritedKey ? { __proto__: null, ...input } : input;
    const dataset = run(picker, tags, { ...pass.config, picked } as Picking);
    return picked.length ? (readOptions(picked, input, pass)[0] ?? REFUSED) : outcomeOf(dataset, pass);
  };
}

/** The discriminators of a variant and of those within it. */
function keysOf({ type, key, options }: Node): string[] {
  return type === "variant" ? [key, ...(options as Node[]).flatMap(keysOf)] : [];
}

/** The same variant, but each option only notes that it was picked, and declines so that the next is asked. */
function pickerOf(node: Node, readerOf: ReaderOf): Schema {
  const { type, reference, key, options, message } = node;
  if (type === "variant") {
    const pickers = options.map((option) => pickerOf(option as Node, readerOf));
    return reference(key, pickers, message);
  }
  const read = readerOf(node);
  const note = (_: Dataset, { picked }: Picking): Partial<Dataset> => {
    picked.push(read);
    return { issues: [] };
  };
  return { ...node, "~run": note as never };
}
