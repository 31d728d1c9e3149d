/**
 * A removed line may fit although it differs from the file's, and the added line then repeats that difference. So only
 * what the hunk changes between the two is written, into the file's own line:
 *
 *     file:    late: 'L’heure, 5 minutes'
 *     hunk:  - late: 'L'heure, 5 minutes'
 *            + late: 'L'heure, 10 minutes'
 *     result:  late: 'L’heure, 10 minutes'
 */

import { clash, type WordChange, withWordChanges, wordChanges } from "../diff/word-merge.js";
import { pairAnywhere } from "../diff/words.js";
import { indentOf, isBlank } from "../text/lines.js";
import type { DifferingWords, Fit } from "./match/fit.js";
import type { Pattern } from "./match/target.js";
import { isLooser } from "./match/tolerance.js";

const NO_WORD = /[^\p{L}\p{N}_]/u;
const QUOTE_MARKS = /['"`\u2018-\u201f]/g;

/** The fit, with added lines that keep the file's words. Its `words` tell what became of each that differs. */
export function withFilesWords({ old, target }: Pattern, fit: Fit): Fit {
  if (fit.words || !isLooser(fit.tolerance, "trailing_whitespace")) return fit;
  // A fit's edits remove one line of the file for each removed line of the hunk, in the same order.
  const removed = old.flatMap(({ kind, text }) => (kind === "remove" ? text.trim() : []));
  const real = fit.edits.flatMap(({ start, end }) => target.lines.range(start, end)).map((text) => text.trim());
  if (removed.every((text, i) => text === real[i])) return fit;

  const added = fit.edits.flatMap((edit) => edit.added.map(({ text }) => text));
  const partners = new Map(pairAnywhere(removed, added));
  const origins = new Map([...partners].map(([i, j]) => [j, removed[i] ?? ""]));
  const unpaired = added.filter((_, j) => !origins.has(j));
  const gained = added.flatMap((text, j) => wordChanges(origins.get(j) ?? "", text).map((change) => change.text));
  const words = removed.flatMap((quoted, i): DifferingWords[] => {
    const [line = quoted, j] = [real[i], partners.get(i)];
    if (line === quoted) return [];
    const differences = wordChanges(quoted, line);
    const written = j === undefined ? "" : (added[j] ?? "");
    const { text, kept } = mergeLine(quoted, differences, written.trim());
    if (j !== undefined) added[j] = indentOf(written) + text + written.slice(written.trimEnd().length);
    // Where the hunk makes the very change that the file has already, nothing is kept or lost.
    const made = wordChanges(quoted, text);
    const inQuestion = differences.filter((each) => kept.includes(each) || !isAmong(each, made));
    return inQuestion.map((each) => ({
      ...each,
      removed: i,
      fileLine: line,
      isKept: kept.includes(each),
      // A removed line that has no pair may have been joined to one that has.
      isRepeated: isRepeated(each, quoted, j === undefined ? gained : unpaired),
    }));
  });

  let next = 0;
  const edits = fit.edits.map((edit) => ({
    ...edit,
    added: edit.added.map((line) => ({ ...line, text: added[next++] ?? line.text })),
  }));
  return { ...fit, edits, words };
}

/** The line to write, and which of the file's differences from the `quoted` line it keeps. */
function mergeLine(quoted: string, differences: WordChange[], wanted: string): { text: string; kept: WordChange[] } {
  if (wanted === "") return { text: wanted, kept: [] };
  const changes = wordChanges(quoted, wanted);
  const isOverwritten = (difference: WordChange): boolean => changes.some((change) => clash(change, difference));
  // Quote marks come in pairs. To keep the file's `"` and write the hunk's `'` could leave a string that never ends.
  const writesQuotes = [...changes, ...differences.filter(isOverwritten)].some(changesQuotes);
  if (writesQuotes && differences.some(changesQuotes)) return { text: wanted, kept: [] };
  const kept = differences.filter((difference) => !isOverwritten(difference));
  return { text: withWordChanges(quoted, [...changes, ...kept]), kept };
}

const quotesIn = (text: string): string => text.match(QUOTE_MARKS)?.join("") ?? "";
const changesQuotes = ({ was, text }: WordChange): boolean => quotesIn(was) !== quotesIn(text);

const isAmong = (change: WordChange, others: WordChange[]): boolean =>
  others.some(({ start, end, text }) => start === change.start && end === change.end && text === change.text);

/** Whether an added line has the hunk's version of a difference, with the whole of its word: `L'heure`, and not any `'`. */
function isRepeated({ start, end, was }: WordChange, quoted: string, added: string[]): boolean {
  if (isBlank(was)) return false;
  const [before, after] = [quoted.slice(0, start).split(NO_WORD).at(-1), quoted.slice(end).split(NO_WORD)[0]];
  const word = before + was + after;
  return added.some((text) => (NO_WORD.test(word) ? text.includes(word) : text.split(NO_WORD).includes(word)));
}
