/** tree-sitter accepts indentation that Python refuses, so that is checked here by Python's own rules. */

import { LITERALS, literalsIn } from "../structure/literals.js";
import { columns, indentOf } from "../text/lines.js";
import type { Problem } from "./languages.js";

/** Python measures an indent twice, with tabs of eight columns and of one, and the two must agree. */
interface Indent {
  width: number;
  length: number;
}

interface Statement {
  line: number;
  indent: Indent;
  opensBlock: boolean;
}

export function indentationProblems(text: string): Problem[] {
  const problems: Problem[] = [];
  const levels: Indent[] = [];
  const innermost = (): Indent => levels.at(-1) ?? { width: 0, length: 0 };
  const report = ({ line, indent }: Statement, message: string): void => {
    problems.push({ line, column: indent.length, lastLine: line, message });
  };
  let previous: Statement | undefined;
  for (const statement of statementsOf(text)) {
    const { indent } = statement;
    const deeper = indent.width > innermost().width;
    if (deeper !== (previous?.opensBlock ?? false)) {
      report(statement, deeper ? "unexpected indent" : "expected an indented block");
    }
    while (indent.width < innermost().width) levels.pop();
    const outer = innermost();
    if (!deeper && indent.width !== outer.width) report(statement, "unindent matches no outer level");
    else if (deeper ? indent.length <= outer.length : indent.length !== outer.length) {
      report(statement, "tabs and spaces are mixed");
    }
    if (indent.width > outer.width) levels.push(indent);
    previous = statement;
  }
  if (previous?.opensBlock) report(previous, "expected an indented block");
  return problems;
}

/** A form feed starts the count again. */
function measure(space: string): Indent {
  const indent = indentOf(space.slice(space.lastIndexOf("\f") + 1));
  return { width: columns(indent, 8), length: indent.length };
}

/** The logical lines. They end early at a string that cannot be followed, which leaves the verdict to tree-sitter. */
function* statementsOf(text: string): Generator<Statement> {
  let depth = 0;
  let current: Statement | undefined;
  for (const [line, code] of codeOf(text).split(/\r?\n/).entries()) {
    const start = code.search(/[^\s\\]/);
    if (start >= 0) {
      current ??= { line, indent: measure(code.slice(0, start)), opensBlock: false };
      current.opensBlock = /:[\s\\]*$/.test(code.slice(start));
    }
    for (const [bracket] of code.matchAll(/[()[\]{}]/g))
      depth = Math.max(0, depth + ("([{".includes(bracket) ? 1 : -1));
    if (!current || depth > 0 || code.endsWith("\\")) continue;
    yield current;
    current = undefined;
  }
  if (current) yield current;
}

/** The text without its comments, and with each string as a name that runs on over as many lines. */
function codeOf(text: string): string {
  let [code, at] = ["", 0];
  for (const { 0: literal, 1: comment, index } of literalsIn(text, LITERALS.python)) {
    code += text.slice(at, index) + (comment ? "" : `_${"\\\n_".repeat(literal.split("\n").length - 1)}`);
    if (!comment && !literal.endsWith(literal.charAt(0))) return code;
    at = index + literal.length;
  }
  return code + text.slice(at);
}
