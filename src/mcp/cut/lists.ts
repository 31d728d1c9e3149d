/** Fits the lists of a result into its budget. Each keeps its first entries, and `NAME_omitted` counts the rest. */

import { isRecord } from "../../text/json.js";
import { type Fields, firstThatFit, markTruncated, shorten, sizeOf } from "./size.js";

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

const entriesOf = (list: unknown): unknown[] => (Array.isArray(list) ? list : []);
/** The objects in a field of a result. There are none if it is no list. */
export const recordsIn = (list: unknown): Fields[] => entriesOf(list).filter(isRecord);
const hunksIn = (files: unknown): number =>
  recordsIn(files).reduce((sum, file) => sum + entriesOf(file.hunks).length, 0);

/** The field that counts a list's missing entries. The tool may have left out some itself. */
export function countOmitted(owner: Fields, list: string, count: number): Fields {
  const name = `${list}_omitted`;
  return count > 0 ? { [name]: count + Number(owner[name] ?? 0) } : {};
}

/** The fields that put `kept` in the place of one of the owner's lists. */
function withList(owner: Fields, list: string, kept: unknown[]): Fields {
  const all = owner[list];
  return Array.isArray(all) ? { [list]: kept, ...countOmitted(owner, list, all.length - kept.length) } : {};
}

const withFittedList = (owner: Fields, list: string, budget: number): Fields =>
  withList(owner, list, firstThatFit(entriesOf(owner[list]), budget));

/** Shortens a result's lists until it fits. Its files or its history get the most, and the side lists the rest. */
export function fitLists(whole: Fields, budget: number): Fields {
  if (entriesOf(whole.files).length + hunksIn(whole.files) <= MOST_LISTED && sizeOf(whole) <= budget) return whole;
  const result = fitGuesses(whole);
  const lists = Object.keys(result).filter((name) => Array.isArray(result[name]));
  const fitted = { ...result, ...Object.fromEntries(lists.map((name) => [name, []])) };
  const left = (): number => budget - sizeOf(fitted);
  const add = (fields: Fields): void => void Object.assign(fitted, fields);

  const { files, history, warnings } = result;
  const sideLists = lists.filter((name) => name !== "files" && name !== "history");
  const sideBudget = Math.min(SIDE_LIST_BUDGET, left() / (sideLists.length + 1));
  const ordered = { ...result, warnings: warnings && oneOfEachKindFirst(recordsIn(warnings)) };
  for (const name of sideLists) add(withFittedList(ordered, name, name === "symbols" ? 0 : sideBudget));

  add(withList(result, "history", fitHistory(recordsIn(history), left())));
  const listed = fitFiles(recordsIn(files).slice(0, MOST_LISTED), left(), result.success === false);
  add({ ...withList(result, "files", listed), ...countOmitted(result, "hunks", hunksIn(files) - hunksIn(listed)) });

  // The side lists get whatever budget is still free, which is all that `symbols` gets.
  for (const name of sideLists) {
    add({
      [`${name}_omitted`]: result[`${name}_omitted`],
      ...withFittedList(ordered, name, left() + sizeOf(fitted[name])),
    });
  }
  return fitted;
}

/** Whoever accepts an offer accepts every guess, and so must hear of those that are not shown. */
function fitGuesses(result: Fields): Fields {
  const { offer } = result;
  if (!isRecord(offer)) return result;
  const all = entriesOf(offer.guesses).map((guess) => shorten(String(guess), LONGEST_GUESS));
  const shown = firstThatFit(all, GUESSES_BUDGET);
  const fitted = { ...result, offer: { ...offer, ...withList(offer, "guesses", shown) } };
  if (shown.length === all.length) return fitted;
  const note = `offer.guesses shows ${shown.length} of ${all.length}, and accepting takes them all.`;
  return markTruncated(fitted, note, "To see the others, send fewer hunks at a time.");
}

function oneOfEachKindFirst(warnings: Fields[]): Fields[] {
  const firsts = new Set(new Map(warnings.toReversed().map((warning) => [warning.kind, warning])).values());
  return warnings.toSorted((a, b) => Number(firsts.has(b)) - Number(firsts.has(a)));
}

/** A change that is listed alone may use the whole budget for its files. */
function fitHistory(changes: Fields[], budget: number): Fields[] {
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
function fitFiles(files: Fields[], budget: number, failed: boolean): Fields[] {
  const bare = files.map((file) => (file.hunks ? { ...file, ...withList(file, "hunks", []), hunks: undefined } : file));
  const listed = failed ? bare : firstThatFit(bare, budget);
  let left = failed ? budget : budget - sizeOf(listed);
  const entries: Fields[] = [];
  for (const [i, file] of files.slice(0, listed.length).entries()) {
    if (failed) left -= sizeOf(listed[i]) + 1;
    if (failed && left < 0) break;
    const hunks = firstThatFit(recordsIn(file.hunks).slice(0, MOST_LISTED).map(fitHunk), left - 12);
    if (hunks.length > 0) left -= sizeOf(hunks) + 10;
    entries.push(hunks.length > 0 ? { ...file, ...withList(file, "hunks", hunks) } : (listed[i] ?? file));
  }
  return entries;
}

/** `marked` alone holds both lines of a difference. */
function fitHunk(hunk: Fields): Fields {
  const { difference } = hunk;
  return {
    ...hunk,
    ...withFittedList(hunk, "candidates", PLACES_BUDGET),
    ...withFittedList(hunk, "places", PLACES_BUDGET),
    ...(isRecord(difference) && { difference: { line: difference.line, marked: difference.marked } }),
  };
}
