/**
 * The markup of a file's lines. The same serves both layouts: old lines are in a grid's left column and new lines in its
 * right, and the unified layout lets them flow in one, without the fillers and the left copies of unchanged lines.
 */

import type { TextPair } from "../diff/differences.js";
import { compareWords, pairLines, type Stretch } from "../diff/words.js";
import type { Difference } from "../text/line-map.js";
import type { Lines, Range } from "../text/lines.js";
import type { Budget } from "./budget.js";
import { coloursOf, HighlightedFile, LONGEST_LINE } from "./highlighted-file.js";
import { type Html, html } from "./html.js";
import { type LineWarning, showWarning } from "./warnings.js";

export type Column = "old" | "new";

/** A line of one version, counted from 0. */
export interface Place {
  side: Column;
  line: number;
}

/** A file whose lines are to be shown. */
export interface ShownFile {
  /** The start of every id in the file. */
  id: string;
  path: string;
  edit: TextPair;
  encoding?: string;
  warnings: LineWarning[];
  /** The lines to which links lead, beside those of the warnings. */
  targets: Place[];
}

const FILLERS = { old: html`<div class="old filler"></div>`, new: html`<div class="new filler"></div>` };
/** A browser takes seconds to wrap a longer line. */
const LONGEST_CHANGE = 200_000;

/** Renders runs of a file's lines, and keeps track of what it has shown. */
export class Cells {
  /** Whether a line was too long to show all that changed in it. */
  isCut = false;
  private readonly versions: Record<Column, HighlightedFile>;
  /** The id of each line that a link leads to, and whether that line has been shown. */
  private readonly anchors = new Map<string, boolean>();

  constructor(
    private readonly file: ShownFile,
    private readonly budget: Budget,
  ) {
    const { path, edit, encoding, warnings, targets } = file;
    const versionOf = (lines: Lines): HighlightedFile =>
      new HighlightedFile(lines, encoding, budget.colouredLines > 0 ? coloursOf(path, lines) : undefined);
    this.versions = { old: versionOf(edit.before), new: versionOf(edit.after) };
    for (const target of targets) this.anchors.set(this.idOf(target), false);
    for (const { line } of warnings) this.anchors.set(this.idOf({ side: "new", line }), false);
  }

  /** The id of a line, if a link may lead there: it is a target, and has been shown. */
  anchorAt(place: Place): string | undefined {
    const id = this.idOf(place);
    return this.anchors.get(id) ? id : undefined;
  }

  /** The lines of a difference, with like ones opposite each other. Those of a `respaced` one pair in order. */
  changed({ oldStart, oldEnd, newStart, newEnd }: Difference, kind?: "respaced"): Html {
    const texts = (side: Column, start: number, end: number): string[] =>
      Array.from({ length: end - start }, (_, i) => this.versions[side].textOf(start + i));
    const [removed, added] = [texts("old", oldStart, oldEnd), texts("new", newStart, newEnd)];
    const [left, right]: [Html[], Html[]] = [[], []];
    let [i, j] = [0, 0];
    const fillUpTo = (oldIndex: number, newIndex: number): void => {
      for (; i < oldIndex; i++) left.push(this.changedLine("old", oldStart + i));
      for (; j < newIndex; j++) right.push(this.changedLine("new", newStart + j));
    };
    const pairs = kind ? removed.map((_, k): [number, number] => [k, k]) : pairLines(removed, added);
    for (const [oldIndex, newIndex] of pairs) {
      fillUpTo(oldIndex, newIndex);
      while (left.length < right.length) left.push(FILLERS.old);
      while (right.length < left.length) right.push(FILLERS.new);
      const words = compareWords(removed[i] ?? "", added[j] ?? "");
      const [oldLine, newLine] = [oldStart + i++, newStart + j++];
      const endsDiffer = this.versions.old.lines.endOf(oldLine) !== this.versions.new.lines.endOf(newLine);
      left.push(this.changedLine("old", oldLine, words, endsDiffer));
      right.push(this.changedLine("new", newLine, words, endsDiffer));
    }
    fillUpTo(removed.length, added.length);
    return html`<div class="rows change${kind && ` ${kind}`}">${left}${right}</div>`;
  }

  /** Lines that both versions have. They are numbered as in the new one, and stand `shift` lower in the old. */
  unchanged({ start, end }: Range, shift: number): Html {
    const cells = Array.from({ length: end - start }, (_, i) => {
      const line = start + i;
      const [code, id] = [this.versions.new.show(line), this.anchor({ side: "new", line })];
      const shared = html`data-old="${line + shift + 1}"${this.versions.new.hangOf(line)}`;
      return html`<div class="old" ${shared}>${code}</div><div class="new" ${shared} data-new="${line + 1}"${id}>${code}${id && this.warningsAt(line)}</div>\n`;
    });
    return html`<div class="rows">${cells}</div>`;
  }

  private changedLine(side: Column, line: number, words?: Stretch[], showsEnd?: boolean): Html {
    const version = this.versions[side];
    const room = Math.max(LONGEST_LINE, Math.min(this.budget.characters, LONGEST_CHANGE));
    const { markup, length, isCut } = version.showChanged(line, side === "old" ? "removed" : "added", words, room);
    // The usual length of a line was taken from the budget when it was chosen to be shown.
    this.budget.characters -= Math.max(0, length - LONGEST_LINE);
    this.isCut ||= isCut;
    const code = [markup, (showsEnd || version.lines.endOf(line) === "") && version.showEnd(line)];
    const [id, hang] = [this.anchor({ side, line }), version.hangOf(line)];
    if (side === "old") return html`<del class="old" data-old="${line + 1}"${hang}${id}>${code}</del>\n`;
    return html`<ins class="new" data-new="${line + 1}"${hang}${id}>${code}${id && this.warningsAt(line)}</ins>\n`;
  }

  private idOf({ side, line }: Place): string {
    return `${this.file.id}-${side}-${line + 1}`;
  }

  /** The attribute `id`, for a line that a link leads to. */
  private anchor(place: Place): Html | false {
    const id = this.idOf(place);
    if (!this.anchors.has(id)) return false;
    this.anchors.set(id, true);
    return html` id="${id}"`;
  }

  private warningsAt(line: number): Html[] {
    return this.file.warnings
      .filter((warning) => warning.line === line)
      .map((warning) => html`<span class="note" role="note">${showWarning(warning)}</span>`);
  }
}
