/**
 * The lines of one file. The same markup serves both views: old lines are in a grid's left column and new lines in its
 * right, and the unified view lets them flow in one, without the fillers and the left copies of unchanged lines.
 */

import type { Comparison } from "../compare/comparison.js";
import type { ChangedSymbol } from "../compare/symbols.js";
import type { TextPair } from "../diff/differences.js";
import { DEFAULT_CONTEXT } from "../diff/hunks.js";
import { compareWords, marksOf, pairLines } from "../diff/words.js";
import { secretIn } from "../review/suspect-lines.js";
import type { Difference } from "../text/line-map.js";
import type { Lines, Range } from "../text/lines.js";
import type { Budget } from "./budget.js";
import { coloursOf, HighlightedFile, LONGEST_LINE } from "./highlighted-file.js";
import { counted, type Html, type HtmlPart, html } from "./html.js";
import type { LineWarning } from "./warnings.js";

/** A fold holds at most this many lines next to each change. */
const FOLD_REACH = 60;
/** To fold fewer lines than this would save nothing. */
const SHORTEST_FOLD = 3;

interface FileDiff {
  /** The start of every id in the file. */
  id: string;
  path: string;
  edit: TextPair;
  differences: Difference[];
  symbols: ChangedSymbol[];
  warnings: LineWarning[];
}

type Column = "old" | "new";
type Account = "lines" | "foldedLines";

const FILLERS = { old: html`<div class="old filler"></div>`, new: html`<div class="new filler"></div>` };

export const lineId = (fileId: string, side: Column, line: number): string => `${fileId}-${side}-${line + 1}`;
export const symbolId = (fileId: string, symbol: ChangedSymbol): string =>
  lineId(fileId, columnOf(symbol), symbol.start - 1);
const columnOf = ({ change }: ChangedSymbol): Column => (change === "removed" ? "old" : "new");

export const showWarning = ({ kind, message }: Omit<LineWarning, "line">): Html =>
  html`<b class="kind">${kind.replace("_", " ")}</b> ${message}`;

/** Renders a file's changed lines, the lines around them, and folds for the rest, as far as the budget goes. */
export class Rows {
  readonly html: Html;
  /** Whether changed lines were left out. */
  isCut = false;
  /** The ids of the lines that are shown, among those that a symbol or a warning is at. */
  readonly anchors = new Set<string>();
  private readonly wanted: Record<Column, Set<number>> = { old: new Set(), new: new Set() };
  private readonly versions: Record<Column, HighlightedFile>;
  private readonly context: number;
  private linesLeft: number;

  constructor(
    private readonly diff: FileDiff,
    { context = DEFAULT_CONTEXT, encoding }: Comparison,
    private readonly budget: Budget,
  ) {
    const { path, edit, differences, symbols, warnings } = diff;
    const versionOf = (lines: Lines): HighlightedFile =>
      new HighlightedFile(lines, encoding, budget.colouredLines > 0 ? coloursOf(path, lines) : undefined);
    this.versions = { old: versionOf(edit.before), new: versionOf(edit.after) };
    for (const symbol of symbols) this.wanted[columnOf(symbol)].add(symbol.start - 1);
    for (const { line } of warnings) this.wanted.new.add(line);
    this.context = context;
    this.linesLeft = Math.min(budget.lines, budget.linesPerFile);
    this.html = html`${this.all(differences)}`;
  }

  private all(differences: Difference[]): HtmlPart[] {
    const parts: HtmlPart[] = [];
    let [start, shift, changedLeft] = [0, 0, differences.reduce((sum, each) => sum + sizeOf(each), 0)];
    for (const difference of differences) {
      if (this.linesLeft <= 0) break;
      parts.push(this.unchanged({ start, end: difference.newStart }, shift, difference === differences[0], false));
      const shown = this.fitting(difference);
      parts.push(this.changed(shown));
      changedLeft -= sizeOf(shown);
      [start, shift] = [difference.newEnd, difference.oldEnd - difference.newEnd];
      if (sizeOf(shown) < sizeOf(difference)) break;
    }
    if (changedLeft === 0)
      return [parts, this.unchanged({ start, end: this.diff.edit.after.count }, shift, false, true)];
    this.isCut = true;
    return [parts, html`<p class="remark cut">Left out for size: ${counted(changedLeft, "more changed line")}.</p>`];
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
    const { lines } = this.versions[side];
    this.budget[account]--;
    this.budget.colouredLines--;
    this.budget.characters -= Math.min(lines.offset(line + 1) - lines.offset(line), LONGEST_LINE);
    if (account === "lines") this.linesLeft--;
    if (this.budget.characters <= 0) this.linesLeft = this.budget.lines = this.budget.foldedLines = 0;
  }

  private changed({ oldStart, oldEnd, newStart, newEnd }: Difference): Html {
    const texts = (side: Column, start: number, end: number): string[] =>
      Array.from({ length: end - start }, (_, i) => this.versions[side].textOf(start + i));
    const [removed, added] = [texts("old", oldStart, oldEnd), texts("new", newStart, newEnd)];
    const [left, right]: [Html[], Html[]] = [[], []];
    let [i, j] = [0, 0];
    const fillUpTo = (oldIndex: number, newIndex: number): void => {
      for (; i < oldIndex; i++) left.push(this.changedLine("old", oldStart + i));
      for (; j < newIndex; j++) right.push(this.changedLine("new", newStart + j));
    };
    for (const [oldIndex, newIndex] of pairLines(removed, added)) {
      fillUpTo(oldIndex, newIndex);
      while (left.length < right.length) left.push(FILLERS.old);
      while (right.length < left.length) right.push(FILLERS.new);
      const words = compareWords(removed[i] ?? "", added[j] ?? "");
      const [oldLine, newLine] = [oldStart + i++, newStart + j++];
      const endsDiffer = this.versions.old.lines.endOf(oldLine) !== this.versions.new.lines.endOf(newLine);
      left.push(this.changedLine("old", oldLine, marksOf(words, "removed"), endsDiffer));
      right.push(this.changedLine("new", newLine, marksOf(words, "added"), endsDiffer));
    }
    fillUpTo(removed.length, added.length);
    return html`<div class="rows change">${left}${right}</div>`;
  }

  private changedLine(side: Column, line: number, marks?: Range[], showsEnd?: boolean): Html {
    const version = this.versions[side];
    const code = [version.show(line, marks), (showsEnd || version.lines.endOf(line) === "") && version.showEnd(line)];
    const [id, hang] = [this.idOf(side, line), version.hangOf(line)];
    if (side === "old") return html`<del class="old" data-old="${line + 1}"${hang}${id}>${code}</del>\n`;
    return html`<ins class="new" data-new="${line + 1}"${hang}${id}>${code}${id && this.warningsAt(line)}</ins>\n`;
  }

  /** The lines between two changes. They are numbered as in the new version, and stand `shift` lower in the old. */
  private unchanged({ start, end }: Range, shift: number, isFirst: boolean, isLast: boolean): HtmlPart[] {
    const rows = (from: number, to: number, account?: Account): HtmlPart => {
      const cells = Array.from({ length: to - from }, (_, i) => this.unchangedLine(from + i, shift, account));
      return to > from && html`<div class="rows">${cells}</div>`;
    };
    // However much context is asked for, it leaves room for changes.
    const context = Math.min(this.context, Math.max(DEFAULT_CONTEXT, this.linesLeft >> 1));
    const [first, last] = [isFirst ? start : start + context, isLast ? end : end - context];
    if (last - first < SHORTEST_FOLD) return [rows(start, end)];

    const label = [counted(last - first, "unchanged line"), !isLast && this.headingAbove(last)];
    const reach = Math.min(FOLD_REACH, this.budget.foldedLines >> 1);
    const upTo = Math.min(isFirst ? first : first + reach, last);
    const from = Math.max(isLast ? last : last - reach, upTo);
    const gap = from > upTo && html`<p class="gap">${counted(from - upTo, "line")} not in this page</p>`;
    // A page is passed on as a diff is, so it must not give away a secret that the diff would not.
    const { lines } = this.versions.new;
    const fold =
      reach > 0 && ![...lines.range(first, upTo), ...lines.range(from, last)].some(secretIn)
        ? html`<details class="fold"><summary>${label}</summary>${rows(first, upTo, "foldedLines")}${gap}${rows(from, last, "foldedLines")}</details>`
        : html`<p class="gap">${label}</p>`;
    return [rows(start, first), fold, rows(last, end)];
  }

  private unchangedLine(line: number, shift: number, account?: Account): Html {
    this.spend("new", line, account);
    const code = this.versions.new.show(line);
    const id = this.idOf("new", line);
    const shared = html`data-old="${line + shift + 1}"${this.versions.new.hangOf(line)}`;
    return html`<div class="old" ${shared}>${code}</div><div class="new" ${shared} data-new="${line + 1}"${id}>${code}${id && this.warningsAt(line)}</div>\n`;
  }

  /** The changed function or section that a fold ends in. */
  private headingAbove(line: number): HtmlPart {
    const within = this.diff.symbols.findLast(
      ({ change, start, end }) => change === "changed" && start <= line && line < end,
    );
    return within && html`<code>${within.signature}</code>`;
  }

  private idOf(side: Column, line: number): Html | false {
    if (!this.wanted[side].has(line)) return false;
    const id = lineId(this.diff.id, side, line);
    this.anchors.add(id);
    return html` id="${id}"`;
  }

  private warningsAt(line: number): Html[] {
    return this.diff.warnings
      .filter((warning) => warning.line === line)
      .map((warning) => html`<span class="note" role="note">${showWarning(warning)}</span>`);
  }
}

const sizeOf = ({ oldStart, oldEnd, newStart, newEnd }: Difference): number => oldEnd - oldStart + newEnd - newStart;
