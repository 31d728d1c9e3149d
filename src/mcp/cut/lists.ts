/** Fits the lists of a result into its budget. Each keeps its first entries, and `NAME_omitted` counts the rest. */

import type { HistoryEntry } from "../../compare/history-entry.js";
import type { Warning } from "../../errors.js";
import type { HunkReport } from "../../place/explain/hunk-report.js";
import { isRecord } from "../../text/json.js";
import { firstThatFit, markTruncated, shorten, sizeOf } from "./size.js";
import type { AnyResult, ListedFile } from "./types.js";

/** More entries than could ever fit, so that a huge list is not even measured. */
const MOST_LISTED = 1000;
/** For a list that is not what the result is about. */
const SIDE_LIST_BUDGET = 2000;
const GUESSES_BUDGET = 4000;
const LONGEST_GUESS = 1000;
/** For each of an ambiguous hunk's two lists. */
const PLACES_BUDGET = 800;
const LISTED_CHANGE_FILES_BUDGET = 400;
const LISTED_CHANGE_GUESSES_BUDGET = 400;
const REVERTS_BUDGET = 300;
/** What a change of the history needs beside its files. */
const CHANGE_FIELDS_SIZE = 1500;

/** The lists that a result is about. Any other, such as `warnings` or `skipped_files`, is a side list. */
const MAIN_LISTS = new Set<string>(["files", "history"] satisfies (keyof AnyResult)[]);
/** The side list that gets only what all others leave. */
const LAST_LIST: keyof AnyResult = "symbols";

/** Some fields to be spread into their owner: a list, and the count of its missing entries. */
type ListFields = Record<string, unknown>;

const entriesOf = (list: unknown): unknown[] => (Array.isArray(list) ? list : []);
const reportsOf = ({ hunks }: ListedFile): HunkReport[] => (Array.isArray(hunks) ? hunks : []);
const hunksIn = (files: ListedFile[] = []): number => files.reduce((sum, file) => sum + reportsOf(file).length, 0);

/** The field that counts a list's missing entries. The tool may have left out some itself. */
export function countOmitted(owner: unknown, list: string, count: number): ListFields {
  const name = `${list}_omitted`;
  const byTool = isRecord(owner) ? Number(owner[name] ?? 0) : 0;
  return count > 0 ? { [name]: count + byTool } : {};
}

/** The fields that put `kept` in the place of one of the owner's lists. */
function withList<Owner>(owner: Owner, list: keyof Owner & string, kept: unknown[]): ListFields {
  const all = owner[list];
  return Array.isArray(all) ? { [list]: kept, ...countOmitted(owner, list, all.length - kept.length) } : {};
}

const withFittedList = <Owner>(owner: Owner, list: keyof Owner & string, budget: number): ListFields =>
  withList(owner, list, firstThatFit(entriesOf(owner[list]), budget));

/** Shortens a result's lists until it fits. Its files or its history get the most, and the side lists the rest. */
export function fitLists(whole: AnyResult, budget: number): AnyResult {
  const entries = (whole.files?.length ?? 0) + hunksIn(whole.files);
  if (entries <= MOST_LISTED && sizeOf(whole) <= budget) return whole;
  const result = fitGuesses(whole);
  const { files = [], history = [], warnings, success } = result;
  const byName: ListFields = { ...result, warnings: warnings && oneOfEachKindFirst(warnings) };
  const lists = Object.keys(byName).filter((name) => Array.isArray(byName[name]));
  const fitted: AnyResult & ListFields = { ...result, ...Object.fromEntries(lists.map((name) => [name, []])) };
  const left = (): number => budget - sizeOf(fitted);
  const add = (fields: ListFields): void => void Object.assign(fitted, fields);

  const sideLists = lists.filter((name) => !MAIN_LISTS.has(name));
  const sideBudget = Math.min(SIDE_LIST_BUDGET, left() / (sideLists.length + 1));
  for (const name of sideLists) add(withFittedList(byName, name, name === LAST_LIST ? 0 : sideBudget));

  add(withList(result, "history", fitHistory(history, left())));
  const listed = fitFiles(files.slice(0, MOST_LISTED), left(), !success);
  add({ ...withList(result, "files", listed), ...countOmitted(result, "hunks", hunksIn(files) - hunksIn(listed)) });

  // The side lists get whatever budget is still free.
  for (const name of sideLists) {
    add({
      [`${name}_omitted`]: byName[`${name}_omitted`],
      ...withFittedList(byName, name, left() + sizeOf(fitted[name])),
    });
  }
  return fitted;
}

/** Whoever accepts an offer accepts every guess, and so must hear of those that are not shown. */
function fitGuesses(result: AnyResult): AnyResult {
  const { offer } = result;
  if (!offer) return result;
  const all = offer.guesses.map((guess) => shorten(guess, LONGEST_GUESS));
  const shown = firstThatFit(all, GUESSES_BUDGET);
  const fitted = { ...result, offer: { ...offer, ...withList(offer, "guesses", shown) } };
  if (shown.length === all.length) return fitted;
  const note = `offer.guesses shows ${shown.length} of ${all.length}, and accepting takes them all.`;
  return markTruncated(fitted, note, "To see the others, send fewer hunks at a time.");
}

function oneOfEachKindFirst(warnings: Warning[]): Warning[] {
  const firsts = new Set(new Map(warnings.toReversed().map((warning) => [warning.kind, warning])).values());
  return warnings.toSorted((a, b) => Number(firsts.has(b)) - Number(firsts.has(a)));
}

/** A change that is listed alone may use the whole budget for its files. */
function fitHistory(changes: HistoryEntry[], budget: number): HistoryEntry[] {
  const filesBudget = changes.length > 1 ? LISTED_CHANGE_FILES_BUDGET : budget - CHANGE_FIELDS_SIZE;
  const fitted = changes.map((change) => ({
    ...change,
    ...withFittedList(change, "files", filesBudget),
    ...withFittedList(change, "reverts", REVERTS_BUDGET),
    ...withFittedList(change, "guesses", LISTED_CHANGE_GUESSES_BUDGET),
  }));
  return firstThatFit(fitted, budget);
}

/** A success lists its files before any hunks. In a failure, a file is of little use without them. */
function fitFiles(files: ListedFile[], budget: number, failed: boolean): ListedFile[] {
  const bare = files.map((file) =>
    Array.isArray(file.hunks) ? { ...file, ...withList(file, "hunks", []), hunks: undefined } : file,
  );
  const listed = failed ? bare : firstThatFit(bare, budget);
  let left = failed ? budget : budget - sizeOf(listed);
  const entries: ListedFile[] = [];
  for (const [i, file] of files.slice(0, listed.length).entries()) {
    if (failed) left -= sizeOf(listed[i]) + 1;
    if (failed && left < 0) break;
    const hunks = firstThatFit(reportsOf(file).slice(0, MOST_LISTED).map(fitHunk), left - 12);
    if (hunks.length > 0) left -= sizeOf(hunks) + 10;
    entries.push(hunks.length > 0 ? { ...file, ...withList(file, "hunks", hunks) } : (listed[i] ?? file));
  }
  return entries;
}

/** `marked` alone holds both lines of a difference. */
function fitHunk(hunk: HunkReport): HunkReport {
  const { difference } = hunk;
  return {
    ...hunk,
    ...withFittedList(hunk, "candidates", PLACES_BUDGET),
    ...withFittedList(hunk, "places", PLACES_BUDGET),
    ...(difference && { difference: { line: difference.line, marked: difference.marked } }),
  };
}
