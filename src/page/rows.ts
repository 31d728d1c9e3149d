/**
 * Chooses which lines of a file are shown, which are folded, and which are left out.
 *
 * Changes are shown with a few lines around them. The rest is folded, but for lines with warnings. A line in which only whitespace
 * changes is a *respaced* line. It is shown as a change, but lies between the real ones, and the page's switch puts a
 * note in the place of any such stretch.
 */

import type { ChangedSymbol } from "../compare/symbols.js";
import { DEFAULT_CONTEXT } from "../diff/hunks.js";
import { type Difference, LineMap } from "../text/line-map.js";
import { type Range, widened } from "../text/lines.js";
import { secretIn } from "../text/secrets.js";
import type { Budget } from "./budget.js";
import { Cells, type Column, type ShownFile } from "./cells.js";
import { LONGEST_LINE } from "./highlighted-file.js";
import { counted, type Html, type HtmlPart, html } from "./html.js";
import type { Origins } from "./origins.js";
import { partition } from "./partition.js";

/** A fold holds at most this many lines next to each change. */
const FOLD_REACH = 60;
/** To fold fewer lines than this would save nothing. */
const SHORTEST_FOLD = 3;

interface FileDiff extends ShownFile {
  differences: Difference[];
  /** The runs of respaced lines between those. */
  respaced: Difference[];
  symbols: ChangedSymbol[];
  context?: number;
  /** Labels each change with who made it, if that is known. */
  origins?: Origins;
}

type Account = "lines" | "foldedLines";

/** Renders a file's changed lines, the lines around them, and folds for the rest, as far as the budget goes. */
export class Rows {
  readonly html: Html;
  readonly cells: Cells;
  /** The respaced lines that are shown. In a file that is too long they give way to the real changes. */
  readonly respaced: Difference[];
  private lacksLines = false;
  private linesLeft: number;

  constructor(
    private readonly diff: FileDiff,
    private readonly budget: Budget,
  ) {
    this.cells = new Cells(diff, budget);
    this.linesLeft = Math.min(budget.lines, budget.linesPerFile);
    const hasRoom = sizeOf(diff.differences) + sizeOf(diff.respaced) <= this.linesLeft;
    this.respaced = hasRoom ? diff.respaced : [];
    const dropped = (sizeOf(diff.respaced) - sizeOf(this.respaced)) / 2;
    const remark = dropped > 0 && this.leftOut(`changes of whitespace alone, in ${counted(dropped, "line")}`);
    this.html = html`${remark}${this.all()}`;
  }

  /** Whether something that changed was left out. */
  get isCut(): boolean {
    return this.lacksLines || this.cells.isCut;
  }

  private all(): HtmlPart[] {
    const { differences, edit } = this.diff;
    const parts: HtmlPart[] = [];
    let [start, shift, changedLeft] = [0, 0, sizeOf(differences)];
    for (const difference of differences) {
      if (this.linesLeft <= 0) break;
      parts.push(this.between({ start, end: difference.newStart }, shift, difference === differences[0], false));
      const shown = this.fitting(difference);
      parts.push((this.diff.origins?.byWriter(shown) ?? [shown]).map((part) => this.labelled(part)));
      changedLeft -= sizeOf([shown]);
      [start, shift] = [shown.newEnd, shown.oldEnd - shown.newEnd];
      if (sizeOf([shown]) < sizeOf([difference])) break;
    }
    if (changedLeft > 0)
      return [parts, this.leftOut(counted(changedLeft, "more changed line")), this.warnedFrom(start)];
    return [parts, this.between({ start, end: edit.after.count }, shift, differences.length === 0, true)];
  }

  private labelled(difference: Difference, kind?: "respaced"): Html {
    return html`${this.diff.origins?.showHunks(difference, kind)}${this.cells.changed(difference, kind)}`;
  }

  private leftOut(what: string): Html {
    this.lacksLines = true;
    return html`<p class="remark cut">Left out for size: ${what}.</p>`;
  }

  /** A line with a warning is shown even when those around it are left out. */
  private warnedFrom(start: number): Html[] {
    const map = new LineMap(this.diff.differences);
    const lines = new Set(this.diff.warnings.map(({ line }) => line).filter((line) => line >= start));
    return [...lines]
      .sort((a, b) => a - b)
      .map((line) => {
        const origin = map.originOf(line);
        return origin === undefined
          ? this.cells.changed({ oldStart: 0, oldEnd: 0, newStart: line, newEnd: line + 1 })
          : this.cells.unchanged({ start: line, end: line + 1 }, origin - line);
      });
  }

  /** As much of a difference as there is room for, from the top of both sides. */
  private fitting(difference: Difference): Difference {
    const { oldStart, newStart } = difference;
    let [oldEnd, newEnd] = [oldStart, newStart];
    while (this.linesLeft > 0 && (oldEnd < difference.oldEnd || newEnd < difference.newEnd)) {
      if (oldEnd < difference.oldEnd) this.spend("old", oldEnd++);
      if (newEnd < difference.newEnd) this.spend("new", newEnd++);
    }
    return { oldStart, oldEnd, newStart, newEnd };
  }

  private spend(side: Column, line: number, account: Account = "lines"): void {
    const lines = side === "old" ? this.diff.edit.before : this.diff.edit.after;
    this.budget[account]--;
    this.budget.colouredLines--;
    this.budget.characters -= Math.min(lines.offset(line + 1) - lines.offset(line), LONGEST_LINE);
    if (account === "lines") this.linesLeft--;
    if (this.budget.characters <= 0) this.linesLeft = this.budget.lines = this.budget.foldedLines = 0;
  }

  /** However much context is asked for, it leaves room for changes. */
  private get context(): number {
    return Math.min(this.diff.context ?? DEFAULT_CONTEXT, Math.max(DEFAULT_CONTEXT, this.linesLeft >> 1));
  }

  /** The lines between two real changes. They are numbered as in the new version, and stand `shift` lower in the old. */
  private between(range: Range, shift: number, isFirst: boolean, isLast: boolean): HtmlPart[] {
    const { start, end } = range;
    const edges = [...(isFirst ? [] : [{ start, end: start }]), ...(isLast ? [] : [{ start: end, end }])];
    // The lines around a warning stay in their folds, which look out for secrets.
    const warned = this.diff.warnings.map(({ line }) => ({ start: line, end: line + 1 }));
    const wanted = [...edges.map((edge) => widened(edge, this.context)), ...warned];
    return this.only(wanted, range, shift, (rest) => this.quiet(rest, shift));
  }

  /** A stretch with no real change in it or near it. */
  private quiet(range: Range, shift: number): Html {
    const respaced = this.respacedIn(range);
    if (respaced.length === 0) return this.fold(range, shift);
    const wanted = respaced.map((run) => widened(run, this.context));
    const rows = this.only(wanted, range, shift, (rest) => this.fold(rest, shift));
    const label = `${counted(range.end - range.start, "line")}, in which only whitespace changes`;
    return html`<div class="noise">${rows}</div><p class="gap">${label}</p>`;
  }

  /** Shows the `wanted` lines of a range, and leaves the rest of it to `showRest`. */
  private only(wanted: Range[], range: Range, shift: number, showRest: (rest: Range) => Html): HtmlPart[] {
    return partition(range, wanted, SHORTEST_FOLD).map((part) =>
      part.isWanted ? this.shown(part, shift) : showRest(part),
    );
  }

  private respacedIn({ start, end }: Range): Range[] {
    return this.respaced.flatMap(({ newStart, newEnd }) =>
      newStart < end && start < newEnd ? { start: newStart, end: newEnd } : [],
    );
  }

  /** Every line of a range that has no real change. */
  private shown(range: Range, shift: number, account?: Account): Html[] {
    return partition(range, this.respacedIn(range), 1).map(({ start, end, isWanted: isRespaced }) => {
      for (let line = start; line < end; line++) {
        this.spend("new", line, account);
        if (isRespaced) this.spend("old", line + shift);
      }
      const difference = { oldStart: start + shift, oldEnd: end + shift, newStart: start, newEnd: end };
      return isRespaced ? this.labelled(difference, "respaced") : this.cells.unchanged({ start, end }, shift);
    });
  }

  private fold({ start, end }: Range, shift: number): Html {
    const lines = this.diff.edit.after;
    const [isFirst, isLast] = [start === 0, end === lines.count];
    const [count, heading] = [counted(end - start, "unchanged line"), !isLast && this.headingAbove(end)];
    const reach = Math.min(FOLD_REACH, this.budget.foldedLines >> 1);
    const upTo = Math.min(isFirst ? start : start + reach, end);
    const from = Math.max(isLast ? end : end - reach, upTo);
    if (reach <= 0 || from - upTo === end - start) return html`<p class="gap">${count}, not in this page${heading}</p>`;
    // A page is passed on as a diff is, so it must not give away a secret that the diff would not.
    if ([...lines.range(start, upTo), ...lines.range(from, end)].some(secretIn))
      return html`<p class="gap">${count}, withheld because one seems to hold a secret${heading}</p>`;

    const gap = from > upTo && html`<p class="gap">${counted(from - upTo, "line")} not in this page</p>`;
    const rows = (first: number, last: number): Html[] => this.shown({ start: first, end: last }, shift, "foldedLines");
    return html`<details class="fold"><summary>${count}${heading}</summary>${rows(start, upTo)}${gap}${rows(from, end)}</details>`;
  }

  /** The changed function or section that a fold ends in. */
  private headingAbove(line: number): HtmlPart {
    const within = this.diff.symbols.findLast(
      ({ change, start, end }) => change === "changed" && start <= line && line < end,
    );
    return within && html`<code>${within.signature}</code>`;
  }
}

/** How many lines some differences remove and add. */
const sizeOf = (differences: Difference[]): number =>
  differences.reduce((sum, { oldStart, oldEnd, newStart, newEnd }) => sum + oldEnd - oldStart + newEnd - newStart, 0);
