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
import { indentOf } from "../text/lines.js";
import type { DifferingWords, Fit } from "./match/fit.js";
import type { Pattern } from "./match/target.js";
import { isLooser } from "./match/tolerance.js";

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
  const paired = new Set(partners.values());
  const unpaired = added.filter((_, j) => !paired.has(j));
  const words = removed.flatMap((quoted, i): DifferingWords[] => {
    const [line = quoted, j] = [real[i], partners.get(i)];
    if (line === quoted) return [];
    const differences = wordChanges(quoted, line);
    const about = { removed: i, fileLine: line };
    if (j === undefined)
      return differences.map((each) => ({
        ...each,
        ...about,
        fate: isRepeated(each, unpaired) ? "repeated" : "replaced",
      }));

    const written = added[j] ?? "";
    const { text, kept } = mergeLine(quoted, differences, written.trim());
    added[j] = indentOf(written) + text + written.slice(written.trimEnd().length);
    const isMadeAlready = (each: WordChange): boolean => text === line || isAmong(each, wordChanges(quoted, text));
    return differences.flatMap((each): DifferingWords[] => {
      if (kept.includes(each)) return [{ ...each, ...about, fate: "kept" }];
      return isMadeAlready(each) ? [] : [{ ...each, ...about, fate: "replaced" }];
    });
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
  const changes = wordChanges(quoted, wanted);
  // Quote marks come in pairs. To keep the file's `"` and add the hunk's `'` could leave a string that never ends.
  if (differences.some(changesQuotes) && changes.some(changesQuotes)) return { text: wanted, kept: [] };
  const kept = differences.filter((difference) => !changes.some((change) => clash(change, difference)));
  return { text: withWordChanges(quoted, [...changes, ...kept]), kept };
}

const quotesIn = (text: string): string => text.match(QUOTE_MARKS)?.join("") ?? "";
const changesQuotes = ({ was, text }: WordChange): boolean => quotesIn(was) !== quotesIn(text);

const isAmong = (change: WordChange, others: WordChange[]): boolean =>
  others.some(({ start, end, text }) => start === change.start && end === change.end && text === change.text);

/** Whether an added line has the hunk's version of some words that differ. */
function isRepeated({ was }: WordChange, added: string[]): boolean {
  const hasThem = (text: string): boolean => (/^\w+$/.test(was) ? text.split(/\W+/).includes(was) : text.includes(was));
  return was.trim() !== "" && added.some(hasThem);
}
