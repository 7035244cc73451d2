// Makes faulty steps from sound ones. Every place in a step that a rule fits gives one, so none is chosen by hand.
import ts from "typescript5";

const STEP_KEYS = ["migrate", "migrateAsync", "downgrade", "value", "back"];
const { QuestionQuestionToken, BarBarToken } = ts.SyntaxKind;

function descendants(node) {
  const all = [node];
  ts.forEachChild(node, (child) => void all.push(...descendants(child)));
  return all;
}

const keep = (node, part) => ({ node, text: `(${part.getText()})` });

/** A list without one of its items. */
function without(node, items, item, [open, close]) {
  return {
    node,
    text: `${open}${items.filter((other) => other !== item).map((other) => other.getText())}${close}`,
    at: item,
  };
}

const droppedFields = (node) =>
  ts.isObjectLiteralExpression(node) ? node.properties.map((field) => without(node, node.properties, field, "{}")) : [];

/** `old.a` becomes the next other field that the step reads from the same table. */
function swappedSources(node, all) {
  const isRead = (one) => ts.isPropertyAccessExpression(one) && one.parent.expression !== one;
  if (!isRead(node)) return [];
  const siblings = all.filter((one) => isRead(one) && one.expression.getText() === node.expression.getText());
  const at = siblings.indexOf(node);
  const other = [...siblings.slice(at), ...siblings.slice(0, at)].find(({ name }) => name.text !== node.name.text);
  return other ? [{ node, text: other.getText() }] : [];
}

function missingGuards(node) {
  if (node.questionDotToken) return [{ node: node.questionDotToken, text: ".", at: node }];
  if (ts.isBinaryExpression(node) && [QuestionQuestionToken, BarBarToken].includes(node.operatorToken.kind))
    return ts.isIfStatement(node.parent) ? [] : [keep(node, node.left)];
  if (ts.isConditionalExpression(node)) return [keep(node, node.whenFalse)];
  return ts.isIfStatement(node) && ts.isThrowStatement(node.thenStatement) ? [{ node, text: "" }] : [];
}

/** A case of a switch, or an entry of a table in capitals that the step looks its option up in. */
function unmappedOptions(node, _, file) {
  if (ts.isCaseClause(node)) return [{ node, text: "" }];
  if (!ts.isElementAccessExpression(node) || !/^[A-Z_]+$/.test(node.expression.getText())) return [];
  const { initializer } = descendants(file).find(
    (one) => ts.isVariableDeclaration(one) && one.name.text === node.expression.text,
  );
  return droppedFields(initializer);
}

const RULES = {
  "a dropped field": droppedFields,
  "a swapped source": swappedSources,
  "a missing guard": missingGuards,
  "an unmapped option": unmappedOptions,
};

/** Each mutant of a module's JavaScript, with its rule and the code that it changes. */
export function mutantsOf(code) {
  const file = ts.createSourceFile("chain.js", code, ts.ScriptTarget.Latest, true);
  const steps = descendants(file).filter(
    (node) => ts.isArrowFunction(node) && STEP_KEYS.includes(node.parent.name?.text),
  );
  return steps.flatMap((step) => {
    const all = descendants(step.body);
    return Object.entries(RULES).flatMap(([rule, mutate]) =>
      all
        .flatMap((node) => mutate(node, all, file))
        .map(({ node, text, at = node }) => ({
          rule,
          change: `${step.parent.name.text}: ${at.getText().replace(/\s+/g, " ").slice(0, 70)}`,
          code: code.slice(0, node.getStart()) + text + code.slice(node.getEnd()),
        })),
    );
  });
}
