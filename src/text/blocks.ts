/** How a file's lines nest: by indentation, by INI section, or by Markdown heading. No parser is needed. */

import { isSection, nameOf } from "./block-names.js";
import { columns, indentOf, isBlank, type Lines, type Range } from "./lines.js";

const MARKDOWN = /\.(?:md|mdx|markdown)$/i;
const MARKDOWN_HEADING = /^(#{1,6}) /;
/** At its opener's own depth, such a line still belongs to the block. */
const CONTINUES = /^(?:[{)\]}]|(?:where|end)\b(?! ?[=(.]))/;
/** Comments, directives and labels are often written at the margin, whatever block they are in. */
const FLOATS = /^(?:#|\/[/*]|\*|(?:public|private|protected):)/;
const LABEL = /^\w+:$/;
const LONG_QUOTES = ['"""', "'''"];

const BLANK = -100;
const TOP = -1;

export class Blocks {
  /** For each line: how deep it stands, the line whose block it is in, and where its own block ends. */
  private readonly depths: Int32Array;
  private readonly parents: Int32Array;
  private readonly ends: Int32Array;
  private readonly openers: Uint8Array;
  private readonly isMarkdown: boolean;

  constructor(
    private readonly lines: Lines,
    fileName: string,
  ) {
    this.isMarkdown = MARKDOWN.test(fileName);
    const continuing = new Uint8Array(lines.count);
    this.depths = this.isMarkdown ? markdownDepths(lines) : codeDepths(lines, continuing);
    this.parents = new Int32Array(lines.count);
    this.ends = new Int32Array(lines.count).fill(lines.count);
    this.openers = new Uint8Array(lines.count);

    let open = TOP;
    for (let line = 0; line < lines.count; line++) {
      const depth = this.depthAt(line);
      const outermostClosed = depth + (continuing[line] ?? 0);
      for (; depth !== BLANK && open !== TOP && this.depthAt(open) >= outermostClosed; open = this.parentOf(open)) {
        this.ends[open] = line;
      }
      this.parents[line] = open;
      if (depth === BLANK || (continuing[line] && open !== TOP)) this.ends[line] = line + 1;
      if (depth !== BLANK && open !== TOP) this.openers[open] = 1;
      if (this.ends[line] !== line + 1) open = line;
    }
  }

  /** A line and all that stands under it, with the blank lines that follow. */
  rangeAt(line: number): Range {
    return { start: line, end: this.ends[line] ?? line };
  }

  opens(line: number): boolean {
    return this.openers[line] === 1;
  }

  /** The name of the block that a line opens, if it opens one. */
  nameAt(line: number): string | undefined {
    return this.opens(line) || this.depthAt(line) < 0 ? this.nameOf(this.lines.at(line)) : undefined;
  }

  /** The name that `text` would give a block in this kind of file. */
  nameOf(text: string): string | undefined {
    if (!this.isMarkdown) return nameOf(text);
    return MARKDOWN_HEADING.test(text) ? text.replace(/^#+/, "").trim() : undefined;
  }

  /** The lines that open the blocks around a line, outermost first. */
  around(line: number): number[] {
    const openers: number[] = [];
    for (let open = this.parentOf(line); open !== TOP; open = this.parentOf(open)) {
      if (this.opens(open)) openers.push(open);
    }
    return openers.reverse();
  }

  /** The same for `text`, were it put in above a line. */
  aroundNew(line: number, text: string): number[] {
    const above = line - 1;
    if (above < 0) return [];
    const depth = isBlank(text) ? Infinity : this.isMarkdown ? markdownDepth(text) : codeDepth(text);
    return [...this.around(above), ...(this.opens(above) ? [above] : [])].filter((open) => this.depthAt(open) < depth);
  }

  /** As a person would name the place: `Oven > warm`. It is empty outside every named block. */
  label(openers: number[]): string {
    return openers.flatMap((line) => this.nameAt(line) ?? []).join(" > ");
  }

  private depthAt(line: number): number {
    return this.depths[line] ?? BLANK;
  }

  private parentOf(line: number): number {
    return this.parents[line] ?? TOP;
  }
}

/** A list item stands half a step below a YAML key with the same indentation. */
function codeDepth(text: string): number {
  const indent = indentOf(text);
  return isSection(text) ? -1 : 2 * columns(indent, 8) + Number(text.startsWith("- ", indent.length));
}

function codeDepths(lines: Lines, continuing: Uint8Array): Int32Array {
  const depths = new Int32Array(lines.count);
  const hasLongStrings = LONG_QUOTES.some((quotes) => lines.bytes.includes(quotes));
  const hasLabels = lines.bytes.includes(";\n") || lines.bytes.includes(";\r");
  let firstFloating = 0;
  let stringDepth: number | undefined;
  for (let line = 0; line < lines.count; line++) {
    const text = lines.at(line);
    const code = text.trim();
    const depth = code === "" ? BLANK : (stringDepth ?? codeDepth(text));
    depths[line] = depth;
    const isCode = stringDepth === undefined;
    if (code === "" || (isCode && (FLOATS.test(code) || (hasLabels && depth === 0 && LABEL.test(code))))) continue;

    const continues = Number(isCode && CONTINUES.test(code));
    continuing[line] = continues;
    for (; firstFloating < line; firstFloating++) {
      const own = depths[firstFloating] ?? BLANK;
      if (own !== BLANK) depths[firstFloating] = Math.max(own, depth + continues);
    }
    firstFloating++;
    // The lines of a long Python string may stand at the margin.
    const toggles = hasLongStrings && LONG_QUOTES.some((quotes) => code.split(quotes).length % 2 === 0);
    if (toggles) stringDepth = isCode ? depth + 1 : undefined;
  }
  return depths;
}

const markdownDepth = (text: string): number => (MARKDOWN_HEADING.exec(text)?.[1]?.length ?? 7) - 7;

function markdownDepths(lines: Lines): Int32Array {
  let fenced = false;
  return Int32Array.from({ length: lines.count }, (_, line) => {
    const text = lines.at(line);
    if (/^\s*(?:```|~~~)/.test(text)) fenced = !fenced;
    if (isBlank(text)) return BLANK;
    return fenced ? 0 : markdownDepth(text);
  });
}
