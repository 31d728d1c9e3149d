/** How a file's lines nest: by indentation, by INI section, or by Markdown heading. No parser is needed. */

import { columns, indentOf, isBlank, type Lines, type Range } from "../text/lines.js";
import { linesInLongStrings } from "./literals.js";
import { headingLevels, isMarkdown, levelByHashes, titleOf } from "./markdown.js";
import { isComment, isCutOpener, isDecorator, isMakefile, isSection, nameOf, targetOf, unwrapped } from "./openers.js";

const TOP = -1;
/** Sections and Markdown headings stand above the margin, below zero. A blank line has no depth. */
const BLANK_DEPTH = -100;
const MOST_DECORATORS = 20;

export class Blocks {
  /** For each line: how deep it stands, the line whose block it is in, and where its own block ends. */
  private readonly depths: Int32Array;
  private readonly parents: Int32Array;
  private readonly ends: Int32Array;
  private readonly openers: Uint8Array;
  private readonly isMarkdown: boolean;
  private readonly isMakefile: boolean;

  constructor(
    readonly lines: Lines,
    readonly fileName: string,
  ) {
    this.isMarkdown = isMarkdown(fileName);
    this.isMakefile = isMakefile(fileName);
    const { depths, continuing } = this.isMarkdown ? markdownDepths(lines) : codeDepths(lines, fileName);
    this.depths = depths;
    this.parents = new Int32Array(lines.count);
    this.ends = new Int32Array(lines.count).fill(lines.count);
    this.openers = new Uint8Array(lines.count);

    let open = TOP;
    for (let line = 0; line < lines.count; line++) {
      const depth = this.depthAt(line);
      const outermostClosed = depth + (continuing[line] ?? 0);
      for (
        ;
        depth !== BLANK_DEPTH && open !== TOP && this.depthAt(open) >= outermostClosed;
        open = this.parentOf(open)
      ) {
        this.ends[open] = line;
      }
      this.parents[line] = open;
      if (depth === BLANK_DEPTH || (continuing[line] && open !== TOP)) this.ends[line] = line + 1;
      if (depth !== BLANK_DEPTH && open !== TOP) this.openers[open] = 1;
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
    if (!this.opens(line) && this.depthAt(line) >= 0) return undefined;
    const text = this.lines.at(line);
    if (this.isMarkdown) return isBlank(text) ? undefined : titleOf(text);
    const bracesFollow = this.lines.at(line + 1).trim() === "{";
    return this.nameOfLine(line) ?? (bracesFollow ? nameOf(`${text} {`) : undefined);
  }

  /** The name that a line would give a block, whether or not anything stands under it. */
  nameOfLine(line: number): string | undefined {
    return this.nameOf(this.lines.at(line)) ?? this.nameOf(unwrapped(this.lines, line));
  }

  /** The first line of the named block that a line is a decorator of, if it is one. */
  decoratedBy(line: number): number | undefined {
    let below = line;
    for (let left = MOST_DECORATORS; left > 0 && isDecorator(this.lines.at(below)); left--) {
      do below++;
      while (this.parentOf(below) >= line);
    }
    // A section, such as `[Unit]`, only looks like one.
    return below > line && !this.isMarkdown && this.depthAt(line) >= 0 && this.nameAt(below) !== undefined
      ? below
      : undefined;
  }

  /** The first line of the decorator that ends right above a line, however many lines it has. */
  decoratorAbove(line: number): number | undefined {
    const endsThere = (first: number): boolean => first === line - 1 || this.parentOf(line) < first;
    const candidates = line > 0 ? [...this.around(line - 1), line - 1] : [];
    return candidates.find((first) => isDecorator(this.lines.at(first)) && endsThere(first));
  }

  /** Whether a named block ends between two lines. */
  endsBetween(first: number, last: number): boolean {
    return this.around(first).some((opener) => this.rangeAt(opener).end <= last && this.nameAt(opener) !== undefined);
  }

  /** The name that `text` would give a block in this kind of file. */
  nameOf(text: string): string | undefined {
    if (this.isMakefile) return targetOf(text);
    if (!this.isMarkdown) return nameOf(text);
    return levelByHashes(text) > 0 ? titleOf(text) : undefined;
  }

  /** The same for a heading, which may be an opener with its end cut off. */
  nameOfHeading(text: string): string | undefined {
    return this.nameOf(text) ?? (!this.isMarkdown && isCutOpener(text) ? nameOf(`${text} {`) : undefined);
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
    const depth = isBlank(text) ? Infinity : depthIn(this.fileName, text);
    return [...this.around(above), ...(this.opens(above) ? [above] : [])].filter((open) => this.depthAt(open) < depth);
  }

  /** As a person would name the place: `Oven > warm`. It is empty outside every named block. */
  label(openers: number[]): string {
    return openers.flatMap((line) => this.nameAt(line) ?? []).join(" > ");
  }

  /** The name of the function or section that a line is in. */
  within(line: number): string {
    return this.label(this.around(line));
  }

  depthAt(line: number): number {
    return this.depths[line] ?? BLANK_DEPTH;
  }

  private parentOf(line: number): number {
    return this.parents[line] ?? TOP;
  }
}

/** At its opener's own depth, such a line still belongs to the block. A `>` ends a list of type parameters. */
const CONTINUES = /^(?:[{)\]}]|>[(;,]|> .*[{;]$|(?:where|end|rescue|ensure)\b(?! ?[=(.:]))/;
/** Like comments, these are often written at the margin, whatever block they are in. */
const LABEL = /^(?:(?:public|private|protected):|ifn?(?:eq|def) |(?:else|endif)$)/;

interface Depths {
  depths: Int32Array;
  /** 1 for each line that carries on the block of a line at its own depth, as a closing brace does. */
  continuing: Uint8Array;
}

/** A list item stands half a step below a YAML key with the same indentation. */
function codeDepth(text: string): number {
  const indent = indentOf(text);
  return isSection(text) ? -1 : 2 * columns(indent, 8) + Number(text.startsWith("- ", indent.length));
}

/** How deep a line would stand in a file of this name, by its own looks. */
export const depthIn = (fileName: string, text: string): number =>
  isMarkdown(fileName) ? headingDepth(levelByHashes(text)) : codeDepth(text);

const headingDepth = (level: number): number => (level === 0 ? 0 : level - 7);

function markdownDepths(lines: Lines): Depths {
  const depths = Int32Array.from(headingLevels(lines), (level, line) =>
    isBlank(lines.at(line)) ? BLANK_DEPTH : headingDepth(level),
  );
  return { depths, continuing: new Uint8Array(lines.count) };
}

/** A line whose indentation says nothing floats: it stands at least as deep as the next line whose indentation does. */
function codeDepths(lines: Lines, fileName: string): Depths {
  const [depths, continuing] = [new Int32Array(lines.count), new Uint8Array(lines.count)];
  const inStrings = linesInLongStrings(lines, fileName);
  /** The depths of the lines whose `{` is still open. */
  const braces: number[] = [];
  let [firstFloating, lastCodeDepth] = [0, 0];
  lines.forEach((text, line) => {
    const [code, isText] = [text.trim(), inStrings.has(line)];
    const depth = code === "" ? BLANK_DEPTH : isText ? lastCodeDepth + 1 : codeDepth(text);
    depths[line] = depth;
    if (code === "" || (!isText && (isComment(code) || LABEL.test(code)))) return;

    const continues = !isText && CONTINUES.test(code);
    // Before its closing brace, only a definition can end a block. Anything else is a label, or the text of a string.
    if (!continues && depth <= (braces.at(-1) ?? -2) && !(code.endsWith("{") && nameOf(text))) return;
    while (depth <= (braces.at(-1) ?? -2)) braces.pop();
    if (!isText && code.endsWith("{")) braces.push(depth);

    continuing[line] = Number(continues);
    for (; firstFloating < line; firstFloating++) {
      const own = depths[firstFloating] ?? BLANK_DEPTH;
      if (own !== BLANK_DEPTH) depths[firstFloating] = Math.max(own, depth + Number(continues));
    }
    firstFloating++;
    if (!isText) lastCodeDepth = depth;
  });
  return { depths, continuing };
}
