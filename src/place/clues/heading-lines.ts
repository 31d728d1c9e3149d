/** Finds the lines of a file that a heading names. */

import { lettersOf } from "../../diff/layout/letters.js";
import { mayBeGitHeading, nameOf } from "../../structure/openers.js";
import { indentOf } from "../../text/lines.js";
import { append, firstAtLeast } from "../../text/lists.js";
import type { Target } from "../match/target.js";
import { looseKey } from "../match/tolerance.js";

/** git cuts a heading off at 80 bytes, which may be in the middle of a word. */
const CUT_HEADING = 70;
/** `close` or `close(file)`: a name, which a call has as well as the definition. */
const BARE_NAME = /^[\w$.:]+(?:\(.*(?<![;{:]))?$/;

/** How many lines a signature is followed for. */
const LONGEST_OPENER = 20;

/** A line with only those spaces that part two words. A formatter makes `constructor (blob` into `constructor(blob`. */
const spacelessKey = (line: string): string => looseKey(line).replace(/(?<![\w$]) | (?![\w$])/g, "");

/** Many hunks share a heading, so answers are kept. */
export class HeadingLines {
  private readonly known = new Map<string, number[]>();
  private byName: Map<string, number[]> | undefined;
  private sorted: { keys: string[]; order: number[] } | undefined;
  /** The last search for git's heading. Hunks mostly come in order, so the next need only reach back to it. */
  private scanned = { from: 0, found: -1 };

  constructor(private readonly target: Target) {}

  /** In order. A heading is found by its text, by the start of it, or by the name that it defines. */
  named(heading: string): number[] {
    const lines = this.known.get(heading) ?? this.find(heading);
    this.known.set(heading, lines);
    return lines;
  }

  /** Whether git would write this heading for a hunk at `start`: it takes the last line above that starts a word. */
  isGitHeading(heading: string, start: number): boolean {
    const { lines, budget } = this.target;
    const floor = start >= this.scanned.from ? this.scanned : { from: 0, found: -1 };
    let line = start - 1;
    while (line >= floor.from && !mayBeGitHeading(lines, line)) line--;
    budget.spend(start - line);
    this.scanned = { from: start, found: line >= floor.from ? line : floor.found };
    const text = this.scanned.found < 0 ? "" : lines.at(this.scanned.found).trimEnd();
    // surepatch's own diffs also end a heading at a control character.
    const mayBeCut = heading.length >= CUT_HEADING || text.charCodeAt(heading.length) < 32;
    return text === heading || (mayBeCut && text.startsWith(heading));
  }

  /** The first line, from `start` on, that git would take for a heading. */
  nextGitHeading(start: number): number {
    const { lines, budget } = this.target;
    let line = start;
    while (line < lines.count && !mayBeGitHeading(lines, line)) line++;
    budget.spend(line - start);
    return line;
  }

  /**
   * Tries the heading as a whole line, as the start of one, and as the name of a definition. So `@@ def save(self):`
   * finds `def save(self, force):` by its name, if no line starts as it does.
   */
  private find(heading: string): number[] {
    const { blocks, lines } = this.target;
    const exact = this.withText(heading);
    const isBare = BARE_NAME.test(heading);
    const name = blocks.nameOfHeading(heading) ?? (isBare ? nameOf(`${heading} {`) : undefined);
    // A definition comes before a call, unless the heading is that call's whole line: then either may be meant.
    const defined = name !== undefined && (isBare || exact.length === 0) ? this.defining(name) : [];
    const isDefinedName = isBare && defined.length > 0;
    if (exact.length > 0 || isDefinedName) return [...new Set([...exact, ...defined])].sort((a, b) => a - b);
    // `def save` is not the start of `def save!`, nor `## Install` of `## Install from source`.
    const own = heading.length < CUT_HEADING ? blocks.nameOf(heading) : undefined;
    const starting = this.startingWith(heading).filter(
      (line) => !own || (blocks.nameOf(lines.at(line)) ?? own) === own,
    );
    if (starting.length > 0) return starting;
    // A formatter may have spread a long signature over several lines. It still tells one `constructor` from the next.
    const wanted = lettersOf(heading);
    const spread = defined.filter((line) =>
      lettersOf(lines.range(line, line + LONGEST_OPENER).join("")).startsWith(wanted),
    );
    return spread.length > 0 ? spread : defined;
  }

  private withText(heading: string): number[] {
    const { index } = this.target;
    return [...index.linesWith(index.idOf(heading))];
  }

  /** `Pot.close` also answers to `close`, and `close` in the class `Pot` to `Pot.close`. */
  private defining(name: string): number[] {
    const { blocks, index, lines } = this.target;
    if (!this.byName) {
      this.byName = new Map();
      for (const line of index.solid) {
        const text = lines.at(line);
        const full = indentOf(text) === "" ? blocks.nameOf(text) : blocks.nameAt(line);
        const keys = full === undefined ? [] : new Set([full, /[.:]([\w$]+)$/.exec(full)?.[1] ?? full]);
        for (const key of keys) append(this.byName, key, [line]);
      }
    }
    const [, owner, member = ""] = /^(\w+)[.:]+(\w+)$/.exec(name) ?? [];
    const isOwned = (line: number): boolean => blocks.around(line).some((opener) => blocks.nameAt(opener) === owner);
    return this.byName.get(name) ?? this.byName.get(member)?.filter(isOwned) ?? [];
  }

  /**
   * The lines that start with a heading. The file's lines are sorted once, so that each heading takes a binary search.
   */
  private startingWith(heading: string): number[] {
    const { lines, index, budget } = this.target;
    if (!this.sorted) {
      const entries = Array.from(index.solid, (line) => ({ line, key: spacelessKey(lines.at(line)) }));
      entries.sort((a, b) => (a.key < b.key ? -1 : Number(a.key > b.key)));
      this.sorted = { keys: entries.map(({ key }) => key), order: entries.map(({ line }) => line) };
    }
    const { keys, order } = this.sorted;
    const prefix = spacelessKey(heading);
    const [from, to] = [firstAtLeast(keys, prefix), firstAtLeast(keys, `${prefix}\uffff`)];
    budget.spend(10 * (to - from));
    // `save` is not the start of `saveAll` or of `save-all`, but it is of `save -f`.
    const endsWord = (key: string, line: number): boolean =>
      !/^\w\w/.test(key.slice(prefix.length - 1)) &&
      !(/\w$/.test(prefix) && looseKey(lines.at(line)).startsWith(`${looseKey(heading)}-`));
    const starting = order.slice(from, to).map((line, i) => ({ line, key: keys[from + i] ?? "" }));
    const whole = starting.filter(({ key }) => key === prefix);
    const isCut = heading.length >= CUT_HEADING;
    const found = whole.length > 0 ? whole : starting.filter(({ key, line }) => isCut || endsWord(key, line));
    return found.map(({ line }) => line).sort((a, b) => a - b);
  }
}
