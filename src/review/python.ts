/** tree-sitter accepts indentation that Python refuses, so that is checked here by Python's own rules. */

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

const TOKEN = /#[^\n]*|"""|'''|["'()[\]{}\n]|\\\r?\n|[^\s"'#()[\]{}\\]+/g;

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
  const tokens = new RegExp(TOKEN);
  let [line, lineStart, depth] = [0, 0, 0];
  let current: Statement | undefined;
  for (let match = tokens.exec(text); match; match = tokens.exec(text)) {
    const [token] = match;
    if (token.startsWith("#")) continue;
    if (token.endsWith("\n")) {
      if (current && depth === 0 && token === "\n") {
        yield current;
        current = undefined;
      }
      [line, lineStart] = [line + 1, tokens.lastIndex];
      continue;
    }
    current ??= { line, indent: measure(text.slice(lineStart, match.index)), opensBlock: false };
    current.opensBlock = token.endsWith(":");
    if ("([{".includes(token)) depth++;
    else if (")]}".includes(token)) depth = Math.max(0, depth - 1);
    else if (/^["']/.test(token)) {
      const end = stringEnd(text, tokens.lastIndex, token);
      if (end === undefined) {
        yield current;
        return;
      }
      line += text.slice(match.index, end).split("\n").length - 1;
      tokens.lastIndex = end;
    }
  }
  if (current) yield current;
}

function stringEnd(text: string, start: number, quote: string): number | undefined {
  for (let at = start; at < text.length; at++) {
    if (text[at] === "\\") at += text[at + 1] === "\r" ? 2 : 1;
    else if (text.startsWith(quote, at)) return at + quote.length;
    else if (text[at] === "\n" && quote.length === 1) break;
  }
  return undefined;
}
