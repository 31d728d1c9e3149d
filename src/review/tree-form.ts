/**
 * Writes a syntax tree as a string that has all of its meaning, and none of its layout.
 *
 * The rules list where a comma, a semicolon or a bracket is optional, and everywhere else it counts. To drop them all
 * would take `[, x]` for `[x]`, `(a?.b).c` for `a?.b.c`, and Python's `(x,) = y` for `(x) = y`.
 */

import type { SyntaxNode } from "./parsers.js";

/** A node as plain data, which is far quicker to look through than the parser's own. Comments are not among the children. */
interface Node {
  type: string;
  isNamed: boolean;
  start: number;
  end: number;
  children: Node[];
  parent?: Node;
}

/** What one language's rules work with. */
interface Writer {
  source: string;
  textOf(node: Node): string;
  /** The form of some nodes, in their order. */
  formOf(nodes: Node[]): string;
}

/** The form of a node to which a rule applies. Any other is written as its type with its children, or with its text. */
type Rules = (node: Node, writer: Writer) => string | undefined;

/** Undefined for a program that the grammar takes, though the language does not. `root` must have no errors. */
export function treeForm(root: SyntaxNode, source: string, isPython: boolean): string | undefined {
  const { tree, comments } = readTree(root, source);
  if (isPython && hasStrayLineBreak(tree, source)) return undefined;
  const rules = isPython ? pythonRules : scriptRules;
  const formOf = (node: Node): string =>
    rules(node, writer) ??
    `<${node.type} ${node.children.length > 0 ? writer.formOf(node.children) : JSON.stringify(writer.textOf(node))}>`;
  const writer: Writer = {
    source,
    textOf: ({ start, end }) => source.slice(start, end),
    formOf: (nodes) => nodes.map(formOf).join(""),
  };
  return formOf(tree) + JSON.stringify(comments);
}

/** Comments are kept apart, since the node that the parser hangs one on depends on the layout. */
function readTree(root: SyntaxNode, source: string): { tree: Node; comments: string[] } {
  const comments: string[] = [];
  const cursor = root.walk();
  const read = (parent?: Node): Node => {
    const { nodeType: type, nodeIsNamed: isNamed, startIndex: start, endIndex: end } = cursor;
    const node: Node = { type, isNamed, start, end, children: [], parent };
    if (!cursor.gotoFirstChild()) return node;
    do {
      const child = read(node);
      if (child.type === "comment") comments.push(withoutSpace(source.slice(child.start, child.end)));
      else if (child.type !== "line_continuation") node.children.push(child);
    } while (cursor.gotoNextSibling());
    cursor.gotoParent();
    return node;
  };
  try {
    return { tree: read(), comments };
  } finally {
    cursor.delete();
  }
}

const setOf = (names: string): Set<string | undefined> => new Set(names.trim().split(/\s+/));
const withoutSpace = (text: string): string => text.replace(/\s+/g, "");
const namedIn = ({ children }: Node): Node[] => children.filter(({ isNamed }) => isNamed);
const commasIn = ({ children }: Node): number => children.filter(({ type }) => type === ",").length;
/** `'it\'s'` and `"it's"` are one string. */
const withQuotesUnescaped = (text: string): string => text.replace(/\\(["'])|\\[\s\S]/g, (all, mark) => mark ?? all);
const stringForm = (text: string): string => `<string ${JSON.stringify(text)}>`;

/** Whether a comma is the last thing in its list, and follows an item of it. */
function isTrailing(comma: Node): boolean {
  const siblings = comma.parent?.children ?? [];
  const isClosed = /^[)\]}>]$/.test(siblings.at(-1)?.type ?? "");
  const place = siblings.length - (isClosed ? 2 : 1);
  return siblings[place] === comma && !/^[,[]$/.test(siblings[place - 1]?.type ?? "");
}

const STATEMENT_LISTS = setOf("program statement_block switch_case switch_default");
const MEMBER_LISTS = setOf("object_type interface_body");
const CHAINS = setOf("member_expression subscript_expression call_expression non_null_expression");
const STARTS_BLOCK = setOf("arrow_function expression_statement");
/** In these, a string that no `=` or `:` precedes is the name. */
const NAMED_MEMBERS = setOf(`pair pair_pattern property_signature method_signature method_definition field_definition
  public_field_definition enum_assignment enum_body`);
const LOGICAL = setOf("&& || ??");
const PLAIN_NAME = /^[A-Za-z_$][\w$]*$/;

/** For JavaScript and TypeScript. */
const scriptRules: Rules = (node, writer) => {
  const { type, parent, children } = node;
  switch (type) {
    case ";":
      return parent?.type === "for_statement" ? undefined : "";
    case "empty_statement":
      return STATEMENT_LISTS.has(parent?.type) ? "" : "<empty>";
    case ",":
      return MEMBER_LISTS.has(parent?.type) || isTrailing(node) ? "" : undefined;
    case "parenthesized_expression":
      return bracketsCount(node) ? undefined : writer.formOf(children.slice(1, -1));
    case "parenthesized_type":
      return writer.formOf(children.slice(1, -1));
    case "binary_expression": {
      // `a && (b && c)` is `a && b && c`. No other operator allows that: `a + (b + c)` may add numbers first.
      const operator = children[1]?.type;
      return LOGICAL.has(operator) ? `<${operator} ${writer.formOf(operandsOf(node, operator))}>` : undefined;
    }
    case "union_type":
      return children[0]?.type === "|" ? writer.formOf(children.slice(1)) : undefined;
    case "formal_parameters": {
      // `(x) => y` is `x => y`. TypeScript's grammar has one more node around the name.
      const [only, second] = namedIn(node);
      const [name, more] = only?.type === "required_parameter" ? only.children : [only];
      const isOneName = name?.type === "identifier" && !second && !more;
      return isOneName && parent?.type === "arrow_function" ? writer.formOf([name]) : undefined;
    }
    case "object":
      // The grammar takes `=> { a: 1 }` for an object. JavaScript takes it for a block, unless it is in brackets.
      return STARTS_BLOCK.has(parent?.type) ? `<block ${writer.formOf(children)}>` : undefined;
    case "arguments":
      return parent?.type === "new_expression" && children.length === 2 ? "" : undefined;
    case "string": {
      const text = writer.textOf(node).slice(1, -1);
      const isKey = NAMED_MEMBERS.has(parent?.type) && !isValue(node) && PLAIN_NAME.test(text);
      return isKey ? `<property_identifier "${text}">` : stringForm(withQuotesUnescaped(text));
    }
    case "jsx_element":
      return `<${type} ${jsxForm(node, writer)}>`;
    default:
      return undefined;
  }
};

const isValue = (node: Node): boolean =>
  node.parent?.children.some(({ type, start }) => (type === "=" || type === ":") && start < node.start) === true;

/** What a chain of one operator joins, however it is bracketed. */
function operandsOf(node: Node, operator: string | undefined): Node[] {
  const [first, second, third] = node.children;
  if (node.type === "parenthesized_expression" && second && node.children.length === 3)
    return operandsOf(second, operator);
  const isLink = node.type === "binary_expression" && second?.type === operator;
  return isLink && first && third ? [...operandsOf(first, operator), ...operandsOf(third, operator)] : [node];
}

/** Brackets end an optional chain, and keep a string from being a directive such as `"use strict"`. */
function bracketsCount(node: Node): boolean {
  let inner: Node | undefined = node;
  while (inner?.type === "parenthesized_expression") inner = inner.children[1];
  if (inner?.type === "string") return node.parent?.type === "expression_statement";
  if (!CHAINS.has(node.parent?.type) || node.parent?.children[0] !== node) return false;
  for (; inner && CHAINS.has(inner.type); inner = inner.children[0]) {
    if (inner.children.some(({ type }) => type === "optional_chain" || type === "?.")) return true;
  }
  return false;
}

/** In the text of JSX, a line break is nothing beside a tag, and one space between words. Other spaces count. */
function jsxForm({ children, start }: Node, { source, formOf }: Writer): string {
  let [form, at] = ["", start];
  for (const child of children.filter(({ type }) => type !== "jsx_text")) {
    const lines = source.slice(at, child.start).split(/[ \t]*\n[ \t]*/);
    form += JSON.stringify(lines.filter((line) => line !== "").join(" ")) + formOf([child]);
    at = child.end;
  }
  return form;
}

const MAY_END_IN_COMMA = setOf(`argument_list parameters lambda_parameters list list_pattern set dictionary
  import_from_statement future_import_statement with_clause`);
/** In these, a comma after the only item makes a tuple of it: `m[k,]`. */
const MAY_HOLD_TUPLE = setOf("subscript type_parameter");
const MAY_HAVE_BRACKETS = setOf("import_from_statement future_import_statement with_clause");

const pythonRules: Rules = (node, writer) => {
  const { type, parent, children } = node;
  switch (type) {
    case ";":
      return "";
    case ",": {
      const isAmongSeveral = parent && MAY_HOLD_TUPLE.has(parent.type) && commasIn(parent) > 1;
      return (MAY_END_IN_COMMA.has(parent?.type) || isAmongSeveral) && isTrailing(node) ? "" : undefined;
    }
    case "(":
    case ")":
      return MAY_HAVE_BRACKETS.has(parent?.type) ? "" : undefined;
    case "parenthesized_expression":
      return writer.formOf(children.slice(1, -1));
    case "tuple":
    case "tuple_pattern":
    case "expression_list":
    case "pattern_list": {
      const items = namedIn(node);
      return items.length === 1 && commasIn(node) === 0 ? writer.formOf(items) : `<tuple ${writer.formOf(items)}>`;
    }
    case "argument_list":
      return parent?.type === "class_definition" && children.length === 2 ? "" : undefined;
    case "string":
      return pythonStringForm([node], writer);
    case "concatenated_string":
      return pythonStringForm(children, writer);
    default:
      return undefined;
  }
};

/** Strings that stand side by side are one, and a formatter may join them. */
function pythonStringForm(parts: Node[], { source, textOf, formOf }: Writer): string {
  let [text, kind] = ["", ""];
  for (const { children } of parts) {
    const [opener, closer] = [children[0], children.at(-1)];
    const prefix = opener ? textOf(opener).toLowerCase() : "";
    const plain = (start = 0, end = 0): string => {
      const written = source.slice(start, end);
      const escaped = prefix.includes("r") ? written.replaceAll("\\", "\\\\") : withQuotesUnescaped(written);
      return prefix.includes("f") ? escaped : escaped.replace(/[{}]/g, "$&$&");
    };
    let at = opener?.end;
    for (const field of children.filter(({ type }) => type === "interpolation")) {
      // `{a + b = }` prints its own text, spaces and all.
      const printsItself = field.children.some(({ type }) => type === "=");
      const pieces = field.children.map((each) => (each.type === "format_specifier" ? textOf(each) : formOf([each])));
      text += plain(at, field.start) + (printsItself ? textOf(field) : `{${pieces.join("")}}`);
      at = field.end;
    }
    text += plain(at, closer?.start);
    kind = prefix.replace(/[^bt]/g, "");
  }
  return kind + stringForm(parts.length === 1 && isDocstring(parts[0]) ? withoutSpace(text) : text);
}

function isDocstring(string: Node | undefined): boolean {
  const statement = string?.parent;
  const body = statement?.parent;
  const isFirstStatement = statement?.type === "expression_statement" && body?.children[0] === statement;
  return isFirstStatement && (body.type === "module" || /_definition$/.test(body.parent?.type ?? ""));
}

const HOLDS_LINES = setOf("module block decorated_definition");
const STARTS_LINE = setOf("block elif_clause else_clause except_clause except_group_clause finally_clause");

/** Python's grammar reads on over a line break outside brackets, as in `x = 1 +` with `2` below it. Python does not. */
function hasStrayLineBreak(node: Node, source: string): boolean {
  if (node.type === "string") return false;
  let depth = 0;
  return node.children.some((child, i) => {
    const isInBrackets = depth > 0;
    if (/^[([{]$/.test(child.type)) depth++;
    else if (/^[)\]}]$/.test(child.type)) depth--;
    if (isInBrackets) return false;
    const mayBreak = HOLDS_LINES.has(node.type) || STARTS_LINE.has(child.type);
    const gap = source.slice(node.children[i - 1]?.end ?? child.start, child.start);
    return (!mayBreak && /(?<!\\)\n/.test(gap)) || hasStrayLineBreak(child, source);
  });
}
