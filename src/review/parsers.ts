/** The one place that loads and runs tree-sitter. */

import fs from "node:fs";
import { createRequire } from "node:module";
import type * as TreeSitter from "@vscode/tree-sitter-wasm";
import { once } from "../once.js";
import { skipOptimising } from "./engine.js";
import type { Language, Problem } from "./languages.js";
import { indentationProblems } from "./python.js";

export type SyntaxNode = TreeSitter.Node;

/** No longer text is parsed, or checked in any other way. */
export const LARGEST_PARSED = 2 ** 20;
const BUDGET_MS = 3000;

/** When the parsing for a call that starts now must stop, however many files it has. */
export const parseDeadline = (): number => performance.now() + BUDGET_MS;

/** A process has one tree-sitter. If two workspaces started it at once, the second start would break the first. */
const runtime = once(async (): Promise<typeof TreeSitter> => {
  skipOptimising();
  const treeSitter: typeof TreeSitter = createRequire(import.meta.url)("@vscode/tree-sitter-wasm");
  await treeSitter.Parser.init();
  return treeSitter;
});

/** The grammars, each loaded on first use. */
export class Parsers {
  private readonly loaded = new Map<string, TreeSitter.Parser>();

  /** Reads the tree of `text`. Undefined when the text is too large, or parsing fails or runs past the deadline. */
  async read<T>(
    language: Language,
    text: string,
    deadline: number,
    use: (root: SyntaxNode) => T,
  ): Promise<T | undefined> {
    if (text.length > LARGEST_PARSED || performance.now() > deadline) return undefined;
    const parser = await this.load(language).catch(() => undefined);
    return parser && this.readNow(language, text, use, deadline);
  }

  isLoaded({ grammar }: Language): boolean {
    return this.loaded.has(grammar);
  }

  /** As `read`, for a caller that cannot wait. Undefined too if the grammar is not loaded. */
  readNow<T>(
    language: Language,
    text: string,
    use: (root: SyntaxNode) => T,
    deadline = parseDeadline(),
  ): T | undefined {
    const parser = this.loaded.get(language.grammar);
    try {
      return parser && text.length <= LARGEST_PARSED ? this.parse(parser, language, text, deadline, use) : undefined;
    } catch {
      // A parser that overflows its stack or its memory has judged nothing.
      return undefined;
    }
  }

  private parse<T>(
    parser: TreeSitter.Parser,
    language: Language,
    text: string,
    deadline: number,
    use: (root: SyntaxNode) => T,
  ): T | undefined {
    const parse = (source: string): TreeSitter.Tree | null =>
      parser.parse(source, null, { progressCallback: () => performance.now() > deadline });
    let tree = parse(text);
    const bridged = tree?.rootNode.hasError ? bridgeGaps(text, language) : text;
    if (bridged !== text) {
      tree?.delete();
      tree = parse(bridged);
    }
    // A parser that was stopped would resume on the next text.
    if (!tree) parser.reset();
    try {
      return tree ? use(tree.rootNode) : undefined;
    } finally {
      tree?.delete();
    }
  }

  async load({ grammar }: Language): Promise<TreeSitter.Parser> {
    const known = this.loaded.get(grammar);
    if (known) return known;
    const { Parser, Language } = await runtime();
    const wasm = createRequire(import.meta.url).resolve(`@vscode/tree-sitter-wasm/wasm/tree-sitter-${grammar}.wasm`);
    const parser = new Parser().setLanguage(await Language.load(fs.readFileSync(wasm)));
    this.loaded.set(grammar, parser);
    return parser;
  }
}

const bridgeGaps = (text: string, { gaps = [] }: Language): string =>
  gaps.reduce((all, [gap, filler]) => all.replace(gap, (match) => filler.padEnd(match.length)), text);

const MOST_PROBLEMS = 200;

/** The syntax errors in a program's tree. */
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
