import type { Lines } from "../text/lines.js";
import { clip } from "../text/phrases.js";
import { languageOf } from "./languages.js";
import { type Parsers, parseDeadline, type SyntaxNode } from "./parsers.js";

/** A definition or a section. Its lines count from 1, and `end` is its last. */
export interface Entry {
  start: number;
  end: number;
  depth: number;
  signature: string;
}

const MARKDOWN = /\.(?:md|mdx|markdown)$/i;
const SIGNATURE_LENGTH = 160;
const ANONYMOUS = new Set(["arrow_function", "function_expression"]);
/** The nodes that give an anonymous function its name. */
const NAMERS = new Set([
  "variable_declarator",
  "public_field_definition",
  "field_definition",
  "assignment_expression",
  "pair",
]);
/** The nodes whose words belong in front of a signature. */
const WRAPPERS = new Set(["export_statement", "lexical_declaration", "variable_declaration", "type_declaration"]);

export const hasOutline = (name: string): boolean => MARKDOWN.test(name) || languageOf(name) !== undefined;

/** Undefined when the file is too large to parse. */
export async function outlineOf(parsers: Parsers, name: string, lines: Lines): Promise<Entry[] | undefined> {
  const language = languageOf(name);
  if (!language) return headings(lines);
  const text = lines.bytes.toString();
  return parsers.read(language, text, parseDeadline(), (root) => {
    const open: number[] = [];
    return root.descendantsOfType(language.definitions).flatMap((node) => {
      const whole = node?.isNamed && node.parent ? withName(node) : undefined;
      if (!node || !whole) return [];
      while ((open.at(-1) ?? Infinity) <= whole.startIndex) open.pop();
      const depth = open.push(whole.endIndex) - 1;
      const first = whole.parent?.type === "decorated_definition" ? whole.parent : whole;
      return {
        start: first.startPosition.row + 1,
        end: whole.endPosition.row + 1,
        depth,
        signature: signatureOf(whole, node, text),
      };
    });
  });
}

function withName(node: SyntaxNode): SyntaxNode | undefined {
  let whole: SyntaxNode | null = ANONYMOUS.has(node.type) ? node.parent : node;
  if (!whole || (whole !== node && !NAMERS.has(whole.type))) return undefined;
  while (
    whole.parent &&
    WRAPPERS.has(whole.parent.type) &&
    whole.parent.startPosition.row === whole.startPosition.row
  ) {
    whole = whole.parent;
  }
  return whole;
}

function signatureOf(whole: SyntaxNode, node: SyntaxNode, text: string): string {
  const body = node.childForFieldName("body");
  const head = text.slice(whole.startIndex, Math.min(body?.startIndex ?? node.endIndex, whole.startIndex + 1000));
  const code = (body ? head : (head.split("\n")[0] ?? "")).replace(/\n\s*(?:#|\/\/).*/g, "");
  return clip(code.replace(/\s+/g, " ").trim(), SIGNATURE_LENGTH);
}

function headings(lines: Lines): Entry[] {
  const entries: Entry[] = [];
  const open: { level: number; entry: Entry }[] = [];
  let fence = lines.at(0) === "---" ? "---" : undefined;
  for (let i = fence ? 1 : 0; i < lines.count; i++) {
    const line = lines.at(i).trim();
    if (fence) {
      if (line.startsWith(fence) && /^[-`~]+$/.test(line)) fence = undefined;
      continue;
    }
    fence = /^(?:`{3,}(?=[^`]*$)|~{3,})/.exec(line)?.[0];
    const level = levelOf(lines, i);
    if (fence || level === 0) continue;
    for (let last = open.at(-1); last && last.level >= level; last = open.at(-1)) {
      last.entry.end = i;
      open.pop();
    }
    const entry = { start: i + 1, end: lines.count, depth: open.length, signature: clip(line, SIGNATURE_LENGTH) };
    entries.push(entry);
    open.push({ level, entry });
  }
  return entries;
}

/** 0 for a line that is no heading. */
function levelOf(lines: Lines, i: number): number {
  const hashes = /^ {0,3}(#{1,6})(?:\s|$)/.exec(lines.at(i))?.[1];
  if (hashes) return hashes.length;
  const startsParagraph = /^[\p{L}\p{N}`[]/u.test(lines.at(i)) && (i === 0 || lines.at(i - 1).trim() === "");
  const underline = startsParagraph ? /^(?:=+|-{2,})\s*$/.exec(lines.at(i + 1))?.[0] : undefined;
  if (underline === undefined) return 0;
  return underline.startsWith("=") ? 1 : 2;
}
