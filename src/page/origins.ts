/** Which changes made one file of a view, and each of its hunks, with the commands that take those back. */

import { type Author, whoRemoved, whoWrote } from "../compare/blame.js";
import type { ComparedFile } from "../compare/comparison.js";
import type { NamedStep } from "../compare/file-history.js";
import { authorOf, type HistoryEntry } from "../compare/history-entry.js";
import type { Difference } from "../text/line-map.js";
import type { Changes } from "./changes.js";
import { type Html, type HtmlPart, html } from "./html.js";

/** A file that has more changes names only the newest. */
const MOST_NAMED = 50;

const linesFrom = (start: number, end: number): number[] => Array.from({ length: end - start }, (_, i) => start + i);
const keyOf = ({ record, hunk }: Author): string => `${record.id} ${hunk}`;

/** The labels of one file. Its differences must be labelled in order. */
export class Origins {
  /** By their lines in the new version, and in the old. */
  private readonly writers: Map<number, Author>;
  private readonly removers: Map<number, Author>;
  /** A file that one change made or deleted whole is one hunk, which needs no label of its own. */
  private readonly isOneHunk: boolean;
  /** The label that stands above the last lines shown, and above the last real change among them. */
  private latest = { any: "", real: "" };

  constructor(
    private readonly file: ComparedFile,
    differences: Difference[],
    private readonly changes: Changes,
  ) {
    const { before, after, steps } = file;
    this.isOneHunk = differences.length === 0 || (steps.length === 1 && !(before && after));
    const traced = this.isOneHunk ? [] : differences;
    const added = traced.flatMap(({ newStart, newEnd }) => linesFrom(newStart, newEnd));
    const removed = traced.flatMap(({ oldStart, oldEnd }) => linesFrom(oldStart, oldEnd));
    this.writers = after ? whoWrote(after.bytes, added, steps.toReversed()) : new Map();
    this.removers = before ? whoRemoved(before.bytes, removed, steps) : new Map();
  }

  /** The changes that made the file, newest first. Where its hunks name them too, they start folded. */
  showFile(): Html {
    const steps = this.file.steps.toReversed();
    const authors = new Set(steps.flatMap(({ record }) => this.changes.get(record.id) ?? []).map(authorOf));
    const names = [...authors].map((author, i) => html`${i > 0 && ", "}<b><bdi>${author}</bdi></b>`);
    const rows = steps.slice(0, MOST_NAMED).map((step) => this.showRow(step));
    const more = steps.length > MOST_NAMED && html`<p>and ${steps.length - MOST_NAMED} older changes</p>`;
    const verb = steps.length > 1 ? `${steps.length} changes by` : "Changed by";
    return html`<details class="origins"${this.isOneHunk && html` open`}><summary>${verb} ${names} · take back the file</summary>${rows}${more}</details>`;
  }

  /** Who wrote a line of the new version. */
  authorAt(line: number): string | undefined {
    const step = this.isOneHunk ? this.file.steps[0] : this.writers.get(line);
    const entry = step && this.changes.get(step.record.id);
    return entry && authorOf(entry);
  }

  /** Divides lines that are only added where their writer changes, so that each part gets its own label. */
  byWriter(difference: Difference): Difference[] {
    const { oldStart, oldEnd, newStart, newEnd } = difference;
    if (oldEnd > oldStart || this.isOneHunk) return [difference];
    const keyAt = (line: number): string | undefined => {
      const writer = this.writers.get(line);
      return writer && keyOf(writer);
    };
    const starts = linesFrom(newStart, newEnd).filter((line) => line === newStart || keyAt(line) !== keyAt(line - 1));
    return starts.map((start, i) => ({ oldStart, oldEnd, newStart: start, newEnd: starts[i + 1] ?? newEnd }));
  }

  /** The hunks that made a difference, newest first. Nothing, if the label above it says the same. */
  showHunks({ oldStart, oldEnd, newStart, newEnd }: Difference, kind?: "respaced"): HtmlPart {
    if (this.isOneHunk) return undefined;
    const found = [
      ...linesFrom(newStart, newEnd).map((line) => this.writers.get(line)),
      ...linesFrom(oldStart, oldEnd).map((line) => this.removers.get(line)),
    ];
    const authors = new Map(found.flatMap((author) => (author ? [[keyOf(author), author]] : [])));
    const hasStranger = this.file.isEditedByOthers && found.includes(undefined);
    const label = [...[...authors.keys()].sort(), hasStranger].join();
    // The switch hides the labels of respaced lines, so a real change cannot rely on one of those.
    const isRepeated = label === this.latest.any && (kind === "respaced" || label === this.latest.real);
    this.latest = { any: label, real: kind ? this.latest.real : label };
    if (isRepeated) return undefined;

    const { steps } = this.file;
    const hunksOf = (step: NamedStep): number[] =>
      [...authors.values()].flatMap(({ record, hunk }) => (record.id === step.record.id ? hunk : []));
    const oldest = steps.findIndex((step) => hunksOf(step).length > 0);
    // An undo seeks a file under the name that it had then, so a later rename must be taken back first.
    const isInTheWay = (step: NamedStep, i: number): boolean =>
      step.formerName !== undefined && 0 <= oldest && oldest < i;
    const rows = steps.map((step, i) =>
      isInTheWay(step, i)
        ? [this.showRow(step, undefined, "renamed the file, so take this back first")]
        : hunksOf(step).map((hunk) => this.showRow(step, hunk)),
    );
    const stranger = html`<div class="head"><span class="who"><b>Someone else</b> edited here between two changes. No command takes that back.</span></div>`;
    const all = [...rows.reverse().flat(), ...(hasStranger ? [stranger] : [])];
    return all.length > 0 && html`<div class="origins${kind && ` ${kind}`}">${all}</div>`;
  }

  private showRow({ record, name }: NamedStep, hunk?: number, remark?: string): HtmlPart {
    const entry = this.changes.get(record.id);
    if (!entry) return undefined;
    const undo = isUndone(entry, name, hunk)
      ? html`<span>Taken back since</span>`
      : this.changes.showUndo({ change: record.id, file: name, hunk });
    return html`<div class="head"><span class="who">${this.changes.showBriefly(entry)}${remark && ` · ${remark}`}</span>${undo}</div>`;
  }
}

function isUndone({ reverted, reverted_files, reverted_hunks }: HistoryEntry, name: string, hunk = 0): boolean {
  const undoneHunks = reverted_hunks?.find(({ path }) => path === name)?.hunks ?? [];
  return reverted || reverted_files?.includes(name) || undoneHunks.includes(hunk);
}
