/** What a file defines, with the lines of each: a program's classes, functions and tests, or Markdown's headings. */

import type { TextPair } from "../diff/differences.js";
import { headingLevels, isMarkdown, titleOf } from "../structure/markdown.js";
import { isDecorator } from "../structure/openers.js";
import type { Lines, Range } from "../text/lines.js";
import { clip } from "../text/phrases.js";
import { excerptsOf } from "./excerpt.js";
import { type Language, languageOf } from "./languages.js";
import { LARGEST_PARSED, type Parsers, parseDeadline, problemsIn, type SyntaxNode } from "./parsers.js";

export const hasOutline = (name: string): boolean => isMarkdown(name) || languageOf(name) !== undefined;

/** Undefined when the file is too large to parse. */
export async function outlineOf(parsers: Parsers, name: string, lines: Lines): Promise<OutlineEntry[] | undefined> {
  const language = languageOf(name);
  if (!language) return headingsIn(lines);
  const [text, deadline] = [lines.bytes.toString(), parseDeadline()];
  return parsers.read(language, text, deadline, (root) => definitionsIn(root, text, language, deadline));
}

/** The definitions or headings of one version of a file. */
export interface Outline {
  entries: OutlineEntry[];
  /** What their offsets point into. */
  text: string;
  /** Whether that has no syntax error. */
  isValid: boolean;
}

/** The outlines of two versions. What is the same in both may be missing from both. */
export type Outlines = Record<"before" | "after", Outline>;

/** Undefined when the file is too large to parse, or time is up. */
export async function outlinesOf(
  parsers: Parsers,
  name: string,
  edit: TextPair,
  deadline: number,
): Promise<Outlines | undefined> {
  const { before, after } = edit;
  if (Math.max(before.bytes.length, after.bytes.length) > LARGEST_PARSED || performance.now() > deadline)
    return undefined;
  const language = languageOf(name);
  if (!language) return { before: sectionsOf(before), after: sectionsOf(after) };
  const read = async (texts: Record<keyof Outlines, string>): Promise<Outlines | undefined> => {
    const outline = (text: string): Promise<Outline | undefined> =>
      parsers.read(language, text, deadline, (root) => {
        const entries = definitionsIn(root, text, language, deadline);
        return entries && { entries, text, isValid: problemsIn(root, text, language).length === 0 };
      });
    const [old, fresh] = [await outline(texts.before), await outline(texts.after)];
    return old && fresh && { before: old, after: fresh };
  };
  const excerpts = excerptsOf(edit, language, { keepsNumbers: true });
  const partial = excerpts && (await read(excerpts));
  if (partial?.before.isValid && partial.after.isValid) return partial;
  return read({ before: before.bytes.toString(), after: after.bytes.toString() });
}

const sectionsOf = (lines: Lines): Outline => ({
  entries: headingsIn(lines),
  text: lines.bytes.toString("latin1"),
  isValid: true,
});

/** The sections of a Markdown file. Their offsets count bytes. */
function headingsIn(lines: Lines): OutlineEntry[] {
  const entries: OutlineEntry[] = [];
  const open: { level: number; entry: OutlineEntry }[] = [];
  for (const [i, level] of headingLevels(lines).entries()) {
    if (level === 0) continue;
    for (let last = open.at(-1); last && last.level >= level; last = open.at(-1)) {
      last.entry.end = i;
      last.entry.offsets.end = lines.offset(i);
      open.pop();
    }
    const signature = clip(lines.at(i).trim(), SIGNATURE_LENGTH);
    const name = titleOf(signature);
    const offsets = { start: lines.offset(i), end: lines.bytes.length };
    const entry = { start: i + 1, end: lines.count, offsets, depth: open.length, name, signature };
    entries.push(entry);
    open.push({ level, entry });
  }
  return entries;
}

/** A definition or a section. Its lines count from 1, and `end` is its last. */
export interface OutlineEntry {
  start: number;
  end: number;
  /** Where it starts and ends in the text. */
  offsets: Range;
  depth: number;
  name: string;
  signature: string;
}

/** An outline cuts a longer signature or heading short. */
const SIGNATURE_LENGTH = 160;

const ANONYMOUS = new Set(["arrow_function", "function_expression", "do_block"]);
/** The nodes that give an anonymous function its name, and the field that holds the name. */
const NAMERS = new Map([
  ["variable_declarator", "name"],
  ["public_field_definition", "name"],
  ["field_definition", "property"],
  ["assignment_expression", "left"],
  ["pair", "key"],
]);
/** The nodes whose words belong in front of a signature. */
const WRAPPERS = new Set(["export_statement", "lexical_declaration", "variable_declaration", "type_declaration"]);
const PREFACES = new Set(["decorator", "attribute_item", "comment", "line_comment", "block_comment"]);
const WRAPPING_CALL = /^(?:React\.)?(?:forwardRef|memo|useCallback)\b/;
/** As in `test`, `describe.skip`, `it.each(table)`, `Deno.test` and `RSpec.describe`. */
const TEST_CALL = /^(?:(?:Deno|RSpec|t)\.)?[fx]?(?:test|it|describe|suite|context|specify)\b(?:\.\w+)*/;

interface NamedNode extends Pick<OutlineEntry, "name" | "signature"> {
  whole: SyntaxNode;
}

/** The definitions in order, or undefined past the deadline: among thousands of nodes, finding a parent is slow. */
function definitionsIn(
  root: SyntaxNode,
  text: string,
  language: Language,
  deadline: number,
): OutlineEntry[] | undefined {
  const entries: OutlineEntry[] = [];
  const openUntil: number[] = [];
  for (const node of root.descendantsOfType(language.definitions)) {
    if (performance.now() > deadline) return undefined;
    const definition = node?.isNamed ? definitionAt(node, text) : undefined;
    if (!definition) continue;
    const { whole, name, signature } = definition;
    const first = firstDecoratorOf(whole, text);
    const offsets = { start: first.startIndex, end: whole.endIndex };
    while ((openUntil.at(-1) ?? Infinity) <= offsets.start) openUntil.pop();
    entries.push({
      start: first.startPosition.row + 1,
      end: whole.endPosition.row + 1,
      offsets,
      depth: openUntil.push(offsets.end) - 1,
      name: oneLine(name),
      signature: oneLine(signature),
    });
  }
  return entries;
}

function definitionAt(node: SyntaxNode, text: string): NamedNode | undefined {
  if (!ANONYMOUS.has(node.type)) return named(node, node, node.childForFieldName("name"), text);
  const { parent } = node;
  if (!parent) return undefined;
  const field = NAMERS.get(parent.type);
  if (parent.type === "export_statement") return { ...named(node, node, null, text), name: "default" };
  if (field === undefined) return testAround(node, parent, text) ?? componentAround(node, parent, text);
  return isTrivialProperty(node, parent) ? undefined : named(parent, node, parent.childForFieldName(field), text);
}

function named(declaration: SyntaxNode, node: SyntaxNode, name: SyntaxNode | null, text: string): NamedNode {
  let [whole, outer] = [declaration, declaration.parent];
  while (outer && WRAPPERS.has(outer.type) && outer.startPosition.row === whole.startPosition.row) {
    [whole, outer] = [outer, outer.parent];
  }
  const body = node.childForFieldName("body");
  const head = text.slice(whole.startIndex, Math.min(body?.startIndex ?? node.endIndex, whole.startIndex + 1000));
  const signature = (body ? head : (head.split("\n").find((line) => !isDecorator(line)) ?? head)).replace(
    /\n\s*(?:#|\/\/).*/g,
    "",
  );
  return {
    whole: outer?.type === "decorated_definition" ? outer : whole,
    name: name ? textOf(name, text) : signature,
    signature,
  };
}

/** In TypeScript and Rust, decorators and attributes stand before a definition's node, and not in it. */
function firstDecoratorOf(definition: SyntaxNode, text: string): SyntaxNode {
  const { startIndex } = definition;
  // It is slow to ask for a sibling, and most definitions follow the end of something else.
  if (/[{};]$/.test(text.slice(Math.max(0, startIndex - 100), startIndex).trimEnd())) return definition;
  let first = definition;
  for (let node = first.previousNamedSibling; node && PREFACES.has(node.type); node = node.previousNamedSibling) {
    if (!node.type.endsWith("comment")) first = node;
  }
  return first;
}

/** As in `const Button = forwardRef((props, ref) => …)`. */
function componentAround(node: SyntaxNode, parent: SyntaxNode, text: string): NamedNode | undefined {
  const call = parent.type === "arguments" ? parent.parent : null;
  const declarator = call && WRAPPING_CALL.test(textOf(call, text)) ? call.parent : null;
  if (declarator?.type !== "variable_declarator") return undefined;
  return named(declarator, node, declarator.childForFieldName("name"), text);
}

/** As in `{ onError: () => null }`, which is a value more than a definition. */
function isTrivialProperty(node: SyntaxNode, parent: SyntaxNode): boolean {
  const body = parent.type === "pair" && node.type === "arrow_function" && node.childForFieldName("body");
  return body ? body.startPosition.row === body.endPosition.row : false;
}

/** The call to `test` or the like that a function is the body of. */
function testAround(body: SyntaxNode, parent: SyntaxNode, text: string): NamedNode | undefined {
  const whole = parent.type === "arguments" ? parent.parent : parent;
  const callee = whole && TEST_CALL.exec(textOf(whole, text))?.[0];
  const title = callee ? whole.childForFieldName("arguments")?.firstNamedChild : undefined;
  if (!whole || !title || title.equals(body)) return undefined;
  const name = `${callee}(${textOf(title, text)})`;
  return { whole, name, signature: name };
}

const textOf = (node: SyntaxNode, text: string): string => text.slice(node.startIndex, node.endIndex);
const oneLine = (code: string): string => clip(code.slice(0, 1000).replace(/\s+/g, " ").trim(), SIGNATURE_LENGTH);
