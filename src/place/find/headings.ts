import { indentOf, isBlank, type Lines, type Range } from "../../text/lines.js";
import type { Effort } from "./effort.js";
import { type FileIndex, firstAtLeast } from "./file-index.js";
import { looseKey } from "./rungs.js";

/** git cuts a heading off at 80 bytes, which may be in the middle of a word. */
const CUT_HEADING = 70;
const CONTINUES_OPENER = /^\s*(?:[{)\]]|where\b)/;

/** Finds what the text after `@@` names in a file. Many hunks share a heading, so answers are kept. */
export class Headings {
  private readonly named = new Map<string, number[]>();
  private readonly blocks = new Map<number, Range>();
  private sorted: Sorted | undefined;

  constructor(private readonly target: { lines: Lines; index: FileIndex; effort: Effort }) {}

  /**
   * The lines that a hunk's headings name, each heading being sought under the one before.
   * Undefined when the file has none of them, and empty when it has them but not in this order.
   */
  locate(headings: string[]): number[] | undefined {
    let found: number[] | undefined;
    for (const heading of headings) {
      const lines = this.named.get(heading) ?? this.linesNamed(heading);
      this.named.set(heading, lines);
      if (lines.length > 0) found = found ? this.under(found, lines) : lines;
    }
    return found;
  }

  /** A heading and what stands under it: an indented block, or an INI or Markdown section. */
  blockOf(start: number): Range {
    const known = this.blocks.get(start);
    if (known) return known;
    const { lines, effort } = this.target;
    const heading = lines.at(start);
    const depth = indentOf(heading).length;
    const sectionMark = /^(?:\[|#+ )/.exec(heading)?.[0];
    const belongs = (line: string): boolean =>
      isBlank(line) ||
      (sectionMark ? !line.startsWith(sectionMark) : indentOf(line).length > depth || continues(line, depth));
    const block = { start, end: start + 1 };
    while (block.end < lines.count && belongs(lines.at(block.end))) block.end++;
    effort.spend(10 * (block.end - start));
    this.blocks.set(start, block);
    return block;
  }

  private under(outer: number[], lines: number[]): number[] {
    this.target.effort.spend(lines.length * outer.length);
    const inside = lines.filter((line) => outer.some((start) => line > start && line < this.blockOf(start).end));
    return inside.length > 0 ? inside : lines.filter((line) => line > (outer[0] ?? Infinity));
  }

  /** The lines that are the heading, or else those that start with it. */
  private linesNamed(heading: string): number[] {
    const { lines, index, effort } = this.target;
    const whole = index.linesWith(index.idOf(heading));
    if (whole.length > 0) return [...whole];
    this.sorted ??= sortByKey(lines, index);
    const { keys, order } = this.sorted;
    const prefix = looseKey(heading);
    const [from, to] = [firstAtLeast(keys, prefix), firstAtLeast(keys, `${prefix}\uffff`)];
    effort.spend(10 * (to - from));
    const endsWord = (key = ""): boolean =>
      heading.length >= CUT_HEADING || !/^\w\w/.test(key.slice(prefix.length - 1));
    return order
      .slice(from, to)
      .filter((_, i) => endsWord(keys[from + i]))
      .sort((a, b) => a - b);
  }
}

/** The lines that are not blank, in the order of their keys. */
interface Sorted {
  keys: string[];
  order: number[];
}

function sortByKey(lines: Lines, { solid }: FileIndex): Sorted {
  const entries = Array.from(solid, (line) => ({ line, key: looseKey(lines.at(line)) }));
  entries.sort((a, b) => (a.key < b.key ? -1 : Number(a.key > b.key)));
  return { keys: entries.map(({ key }) => key), order: entries.map(({ line }) => line) };
}

const continues = (line: string, depth: number): boolean =>
  indentOf(line).length === depth && CONTINUES_OPENER.test(line);
