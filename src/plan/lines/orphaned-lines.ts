/** Lines that were added since a revision, and that an edit numbered for it would cut off from what they belong to. */

import type { Drift } from "../../diff/drift.js";
import { codeDepth } from "../../structure/depths.js";
import { isDecorator } from "../../structure/openers.js";
import { hasWord, indentOf, isBlank, type Lines, type Range } from "../../text/lines.js";

const COMMENT = /^\s*(?:#(?![a-z])|\/[/*]|\*(?: |\/|$)|--)/;
const CLOSER = /^\s*[)\]}]/;
const BRANCH = /^\s*(?:else|elif|except|catch|finally)\b/;

/** An edit, with the lines that it replaces as they were numbered, and how far they have moved. */
export interface FollowedEdit {
  range: Range;
  shift: number;
  added: string[];
}

export class Strays {
  /** 1 for each numbered line that some edit of the call replaces. */
  private readonly replaced: Uint8Array;

  constructor(
    private readonly drift: Drift,
    private readonly numbered: Lines,
    private readonly present: Lines,
    ranges: Range[],
  ) {
    this.replaced = new Uint8Array(numbered.count);
    for (const { start, end } of ranges) this.replaced.fill(1, start, end);
  }

  /** A line of the present text, from 0, that the edit would leave astray. */
  leftBy(edit: FollowedEdit): number | undefined {
    return this.inGrownBlock(edit) ?? this.below(edit) ?? this.above(edit);
  }

  /** The call replaces a whole block, which now has more lines. */
  private inGrownBlock({ range, shift, added }: FollowedEdit): number | undefined {
    const blocks = this.drift.blocksOf("before");
    for (let line = range.start; line < range.end; line++) {
      const block = blocks.rangeAt(line);
      if ((added.length > 0 && !blocks.opens(line)) || !this.isReplaced(block)) continue;
      const stray = this.drift.addedUnder({ start: line + shift, end: line + shift + 1 });
      if (stray !== undefined) return stray;
      const next = this.firstNewBelow(Math.min(block.end, range.end));
      const isBranch = next !== undefined && BRANCH.test(this.present.at(next));
      if (isBranch && codeDepth(this.present.at(next)) === codeDepth(this.numbered.at(line))) return next;
    }
    return undefined;
  }

  /** The edit ends the block that it is in, and new lines of that block would fall under what it adds. */
  private below({ range, added }: FollowedEdit): number | undefined {
    const next = this.firstNewBelow(range.end);
    if (next === undefined) return undefined;
    const blocks = this.drift.blocksOf("after");
    const [depth, nesting] = [codeDepth(this.present.at(next)), blocks.around(next).length];
    const isShallower = (text: string): boolean =>
      hasWord(text) && (codeDepth(text) < depth || blocks.aroundNew(next, text).length < nesting);
    return added.some(isShallower) && !this.numbered.range(range.start, range.end).some(isShallower) ? next : undefined;
  }

  /** A new decorator or comment stands on the first line, and would pass to another. */
  private above({ range, shift, added }: FollowedEdit): number | undefined {
    const removed = this.numbered.range(range.start, range.end);
    const [first = ""] = removed;
    if (isBlank(first) || (removed.length === 1 && added.length === 1)) return undefined;
    const name = this.nameDefinedBy(removed);
    if (added.length > 0 && name === this.nameDefinedBy(added)) return undefined;

    const start = range.start + shift;
    const run = this.drift.touching(range).find(({ newEnd }) => newEnd === start);
    for (let line = start - 1; run && line >= run.newStart && !isBlank(this.present.at(line)); line--) {
      const text = this.present.at(line);
      if (isDecorator(text) && indentOf(text) === indentOf(first)) return line;
      if (COMMENT.test(text) && name !== undefined && indentOf(text) === indentOf(first)) return line;
      if (!isInsideOfLead(text, first)) break;
    }
    return undefined;
  }

  private isReplaced({ start, end }: Range): boolean {
    for (let line = start; line < end; line++)
      if (!this.replaced[line] && !isBlank(this.numbered.at(line))) return false;
    return true;
  }

  /** The first worded line among those that were put in, or changed, right at a numbered line. */
  private firstNewBelow(line: number): number | undefined {
    const run = this.drift.touching({ start: line, end: line }).find(({ oldStart }) => oldStart === line);
    const index = run ? this.present.range(run.newStart, run.newEnd).findIndex(hasWord) : -1;
    return run && index >= 0 ? run.newStart + index : undefined;
  }

  /** The block that some lines begin with, below their own decorators and comments. */
  private nameDefinedBy(lines: string[]): string | undefined {
    const first = lines.find((text) => !isBlank(text)) ?? "";
    const opener = lines.find((text) => !isBlank(text) && !isDecorator(text) && !isInsideOfLead(text, first));
    return opener === undefined ? undefined : this.drift.blocksOf("before").nameOf(opener);
  }
}

/** Whether a line may be a comment, or a further line of a decorator, that leads up to code as deep as `code`. */
const isInsideOfLead = (text: string, code: string): boolean =>
  COMMENT.test(text) || CLOSER.test(text) || indentOf(text).length > indentOf(code).length;
