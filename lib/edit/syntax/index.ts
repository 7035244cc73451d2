// In: a valid text, and the value that it parses as. Out: a tree with a `Part` for each value, which says where in the
// text that value is written (tree.ts).
//
//   `db.port = 80`   →   root > db (dotted) > port, whose entry spans 0 to 12, with its value from 10
//
// The tree holds no comments: they are in the text between its entries, which gaps.ts reads.
export { jsonTree } from "./json.js";
export { type TomlTree, tomlTree } from "./toml.js";
