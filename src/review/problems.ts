/** The syntax errors in a program's tree. */

import type { Language, Problem } from "./languages.js";
import type { SyntaxNode } from "./parsers.js";
import { indentationProblems } from "./python.js";

const MOST_PROBLEMS = 200;

export function problemsIn(root: SyntaxNode, text: string, { grammar }: Language): Problem[] {
  if (root.hasError) return brokenNodes(root);
  return grammar === "python" ? indentationProblems(text) : [];
}

/** The innermost nodes that are missing or could not be parsed, in order. */
function brokenNodes(root: SyntaxNode): Problem[] {
  const problems: Problem[] = [];
  const pending = [root];
  for (let node = pending.pop(); node && problems.length < MOST_PROBLEMS; node = pending.pop()) {
    const broken = node.children.filter((child): child is SyntaxNode => child?.hasError === true);
    if (broken.length > 0 && !(node.isError && node.parent)) for (const child of broken.reverse()) pending.push(child);
    else {
      const { row, column } = node.startPosition;
      const message = node.isMissing ? `missing "${node.type}"` : "unexpected syntax";
      problems.push({ line: row, column, lastLine: node.endPosition.row, message });
    }
  }
  return problems;
}
