/**
 * Resolves a hunk's heading into regions of the file. A heading comes in three forms:
 *
 *     @@ -7,3 +7,4 @@ def save():     git's: the last line above the hunk that starts with a word
 *     @@ def save():                  a model's, which in an envelope is an anchor
 *     @@                              a quoting hunk, which changes nothing, and says where the next one goes
 *      def save():
 *
 * An anchor and a quoting hunk **bind**: no change may land above them. Any other heading is only a clue. Several may
 * be stacked, as `@@ class Pot:` is above `@@ def close():`, and each is then sought under the one before.
 */

import { changesNothing, type Hunk } from "../../patch/model.js";
import { keyOf } from "../../structure/openers.js";
import { hasWord, overlap, type Range } from "../../text/lines.js";
import { changedRange, type Fit } from "../match/fit.js";
import { search } from "../match/search.js";
import { Pattern, type Target } from "../match/target.js";
import { HeadingLines } from "./heading-lines.js";

const LONGEST_ENTRY = 200;

/** A line that a heading names, with its block. For a quoting hunk it is the quoted lines, with the block they open. */
export interface Region extends Range {
  opensBlock: boolean;
  /** The line after those that were named or quoted. */
  next: number;
  /** Where the line that was named is a decorator, the first line of what it decorates. */
  decorated?: number;
}

export interface Heading {
  /** The innermost heading that the file has, if it has any. */
  text: string;
  isQuote: boolean;
  /** Where it is in the file. Where it is missing, these are the regions of the headings outside it. */
  regions: Region[];
  /** A heading that is not in the file, and whether it names a block that the patch does not add either. */
  missing?: { text: string; namesBlock: boolean };
}

/** Where a fit is in relation to a heading. */
export type Standing = "inside" | "below" | "above";

/** The headings of one file's hunks. Each is resolved when it is first asked for. */
export class Headings {
  private readonly resolved = new Map<number, Heading | undefined>();
  readonly lines: HeadingLines;
  private addedNames: Set<string | undefined> | undefined;

  constructor(private readonly target: Target) {
    this.lines = new HeadingLines(target);
  }

  /**
   * The heading of the target's `i`th hunk. The quoting hunks right above it are resolved first, since it builds on
   * theirs.
   */
  of(i: number): Heading | undefined {
    let first = i;
    while (!this.resolved.has(first) && this.followsQuote(first)) first--;
    for (; first <= i; first++) {
      if (!this.resolved.has(first)) this.resolved.set(first, this.resolve(first));
    }
    return this.resolved.get(i);
  }

  /** Undefined where the hunk has no heading in the file. */
  standingOf(i: number, fit: Fit): Standing | undefined {
    if (this.isGits(i, fit)) return "inside";
    const regions = this.of(i)?.regions ?? [];
    this.target.budget.spend(regions.length);
    if (regions.length === 0) return undefined;
    if (regions.some((region) => holds(region, fit, this.binds(i)))) return "inside";
    return changedRange(fit).start >= (regions[0]?.start ?? 0) ? "below" : "above";
  }

  /** Whether a hunk has just the heading that git would write for a fit. That takes no search. */
  isGits(i: number, { start }: Fit): boolean {
    const text = this.target.hunks[i]?.headings.at(-1);
    return text !== undefined && !this.binds(i) && this.lines.isGitHeading(text, start);
  }

  /** Whether a hunk's heading is an anchor or a quoting hunk, so that no change may land above it. */
  binds(i: number): boolean {
    const hunk = this.target.hunks[i];
    const hasAnchor = hunk?.enveloped === true && hunk.oldStart === undefined && hunk.headings.length > 0;
    return hasAnchor || this.followsQuote(i);
  }

  private followsQuote(i: number): boolean {
    const previous = i > 0 ? this.target.hunks[i - 1] : undefined;
    return previous !== undefined && isQuote(previous);
  }

  private resolve(i: number): Heading | undefined {
    const hunk = this.target.hunks[i];
    if (!hunk) return undefined;
    const quoted = this.followsQuote(i) ? this.resolved.get(i - 1) : undefined;
    let heading = quoted;
    for (const text of hunk.headings) {
      const regions = this.lines.named(text).map((line) => this.regionAt(line));
      heading = this.narrow(heading, { text, isQuote: false, regions });
    }
    return isQuote(hunk) ? this.narrow(heading, this.quote(hunk)) : heading;
  }

  /**
   * Seeks a heading under the one before it: inside that one's block, or else further down but no deeper. If it is in
   * neither, the outer heading stands, and the inner one is noted as missing.
   */
  private narrow(outer: Heading | undefined, inner: Heading | undefined): Heading | undefined {
    if (!inner) return outer;
    const { blocks, budget } = this.target;
    const around = outer?.regions ?? [];
    const isInside = (region: Region): boolean =>
      around.some((each) => each.start <= region.start && region.start < each.end);
    // Anchors may also be landmarks that follow one another, but a method of the next class is not this one's.
    const isNoDeeper = (line: number, than: number): boolean =>
      blocks.around(line).length <= blocks.around(than).length;
    const follows = ({ start }: Region): boolean =>
      around.some((each) => start > each.start && (!each.opensBlock || isNoDeeper(start, each.start)));
    budget.spend(10 * around.length * inner.regions.length);
    // A quoting hunk may also be the context below the hunk before it, and then says nothing of this one.
    const anywhere = around.length === 0 || outer?.isQuote ? inner.regions : [];
    const regions = [inner.regions.filter(isInside), inner.regions.filter(follows), anywhere].find(
      ({ length }) => length > 0,
    );
    // A method that is found, of a class that is not, is some other class's method.
    const missing = outer?.missing?.namesBlock && !outer.isQuote ? outer.missing : undefined;
    if (regions)
      return { ...inner, regions: inner.isQuote ? regions.map((each) => within(each, around)) : regions, missing };
    return {
      ...(outer ?? inner),
      missing: missing ?? { text: inner.text, namesBlock: this.namesMissingBlock(inner.text) },
    };
  }

  /**
   * The heading that a quoting hunk makes. Its regions are the places of its lines, each with the rest of a function
   * that starts among them. If the lines fit nowhere, its last definition, or else its first line, is sought as a
   * heading.
   */
  private quote(hunk: Hunk): Heading | undefined {
    const { blocks } = this.target;
    const worded = hunk.lines.map(({ text }) => text).filter(hasWord);
    const text = (worded.findLast((line) => blocks.nameOf(line) !== undefined) ?? worded[0])?.trim();
    if (text === undefined) return undefined;
    const { fits, crowded } = search(new Pattern(hunk, this.target), { highest: "context" });
    if (crowded) return undefined;
    const regions = fits.map(({ start, end }) => {
      const opener = [...blocks.around(end - 1), end - 1].findLast(
        (line) => line >= start && blocks.nameAt(line) !== undefined,
      );
      const goesOn = opener !== undefined && blocks.rangeAt(opener).end > end;
      return { start, end: goesOn ? blocks.rangeAt(opener).end : end, opensBlock: goesOn, next: end };
    });
    const named = fits.length === 0 ? this.lines.named(text).map((line) => this.regionAt(line)) : [];
    return { text, isQuote: true, regions: [...regions, ...named] };
  }

  /** The region of a line that a heading names. A decorator stands for the function that it decorates. */
  private regionAt(line: number): Region {
    const { blocks } = this.target;
    const decorated = blocks.decoratedBy(line);
    const opener = decorated ?? line;
    return {
      start: line,
      end: blocks.rangeAt(opener).end,
      opensBlock: blocks.opens(opener),
      next: line + 1,
      decorated,
    };
  }

  /**
   * Whether a heading that the file lacks names a definition which the patch does not add either. `def save():` does.
   * `if x:` and `the second line` name none, and their absence says little.
   */
  private namesMissingBlock(text: string): boolean {
    const { blocks, hunks } = this.target;
    const name = blocks.nameOfHeading(text);
    if (name === undefined) return false;
    this.addedNames ??= new Set(
      hunks.flatMap(({ lines }) =>
        lines.flatMap(({ kind, text: added }) => (kind === "add" ? blocks.nameOf(added) : [])),
      ),
    );
    return !this.addedNames.has(name);
  }
}

/** Models quote code in a hunk of its own to show where the next one goes. */
export const isQuote = (hunk: Hunk): boolean => hunk.oldStart === undefined && changesNothing(hunk);

/**
 * Steps of a workflow and rows of a table test have no name. But where a heading's key comes again, another has begun.
 * Under `@@ name: "a",` a fit below the line `name: "b",` is in the next row.
 */
export function isInLaterEntry({ lines, budget }: Target, { regions }: Heading, { start }: Fit): boolean {
  const own = regions.findLast((region) => region.start < start)?.start ?? start;
  const key = keyOf(lines.at(own));
  const between = key === undefined ? [] : lines.range(Math.max(own + 1, start - LONGEST_ENTRY), start);
  budget.spend(10 * between.length);
  return between.some((text) => keyOf(text) === key);
}

/** Quoted lines that open no block of their own are still in their anchor's. */
function within(quoted: Region, anchors: Region[]): Region {
  const isAround = ({ start, end }: Range): boolean => start <= quoted.start && quoted.end <= end;
  const anchor = anchors.find((each) => each.opensBlock && isAround(each));
  return anchor && !quoted.opensBlock ? { ...quoted, end: anchor.end, opensBlock: true } : quoted;
}

/**
 * Whether a fit counts as inside a region. To overlap it is enough: a hunk that starts in a block shows every line from
 * there to its change, so it cannot be mistaken about the place. But if it leaves out a long run, the change itself
 * must be inside.
 */
function holds(region: Region, fit: Fit, binds: boolean): boolean {
  const isInside = ({ start, end }: Range): boolean =>
    start >= region.start && (start < region.end || end === region.end);
  if (fit.faults.some(({ lines }) => lines > 3)) return fit.edits.some(isInside);
  const changesOnlyAbove = fit.edits.length > 0 && fit.edits.every(({ start }) => start < region.start);
  if (binds && changesOnlyAbove) return false;
  // A line that opens no block holds the fit that starts right below it, and any region holds lines added at its end.
  const mayOnlyTouch = fit.start === fit.end || !region.opensBlock;
  const startsByItsEnd = fit.start > region.start && fit.start <= region.end;
  return overlap(region, fit) || (mayOnlyTouch && startsByItsEnd);
}
