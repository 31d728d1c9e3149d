/** Fits the lists of a result into its room. Each keeps its first entries, and `NAME_omitted` counts the rest. */

import { isRecord } from "../../text/json.js";
import { type Fields, leading, noted, shorten, sizeOf } from "./size.js";

/** More entries than could ever fit, so that a huge list is not even measured. */
const MOST_LISTED = 1000;
/** For a list that is not what the result is about. */
const SIDE_LIST_ROOM = 2000;
const GUESSES_ROOM = 4000;
const LONGEST_GUESS = 1000;
/** For each of an ambiguous hunk's two lists. */
const PLACES_ROOM = 800;

const entriesOf = (list: unknown): unknown[] => (Array.isArray(list) ? list : []);
export const recordsIn = (list: unknown): Fields[] => entriesOf(list).filter(isRecord);
const hunksIn = (files: unknown): number =>
  recordsIn(files).reduce((sum, file) => sum + entriesOf(file.hunks).length, 0);

/** The field that counts a list's missing entries. The tool may have left out some itself. */
export function countOmitted(owner: Fields, list: string, count: number): Fields {
  const name = `${list}_omitted`;
  return count > 0 ? { [name]: count + Number(owner[name] ?? 0) } : {};
}

/** The fields that put `kept` in the place of one of the owner's lists. */
function keeping(owner: Fields, list: string, kept: unknown[]): Fields {
  const all = owner[list];
  return Array.isArray(all) ? { [list]: kept, ...countOmitted(owner, list, all.length - kept.length) } : {};
}

const fitting = (owner: Fields, list: string, room: number): Fields =>
  keeping(owner, list, leading(entriesOf(owner[list]), room));

export function fitLists(whole: Fields, room: number): Fields {
  if (entriesOf(whole.files).length + hunksIn(whole.files) <= MOST_LISTED && sizeOf(whole) <= room) return whole;
  const result = fitGuesses(whole);
  const lists = Object.keys(result).filter((name) => Array.isArray(result[name]));
  const fitted = { ...result, ...Object.fromEntries(lists.map((name) => [name, []])) };
  const left = (): number => room - sizeOf(fitted);
  const add = (fields: Fields): void => void Object.assign(fitted, fields);

  const { files, history, warnings } = result;
  const sideLists = lists.filter((name) => name !== "files" && name !== "history");
  const sideRoom = Math.min(SIDE_LIST_ROOM, left() / (sideLists.length + 1));
  const ordered = { ...result, warnings: warnings && oneOfEachKindFirst(recordsIn(warnings)) };
  for (const name of sideLists) add(fitting(ordered, name, name === "symbols" ? 0 : sideRoom));

  const changeRoom = entriesOf(history).length > 1 ? 1000 : left();
  add(
    keeping(
      result,
      "history",
      leading(
        recordsIn(history).map((change) => fitChange(change, changeRoom)),
        left(),
      ),
    ),
  );
  const listed = fitFiles(recordsIn(files).slice(0, MOST_LISTED), left(), result.success === false);
  add({ ...keeping(result, "files", listed), ...countOmitted(result, "hunks", hunksIn(files) - hunksIn(listed)) });

  // The side lists get whatever room is still free, which is all that `symbols` gets.
  for (const name of sideLists) {
    add({ [`${name}_omitted`]: result[`${name}_omitted`], ...fitting(ordered, name, left() + sizeOf(fitted[name])) });
  }
  return fitted;
}

/** Whoever accepts an offer accepts every guess, and so must hear of those that are not shown. */
function fitGuesses(result: Fields): Fields {
  const { offer } = result;
  if (!isRecord(offer)) return result;
  const all = entriesOf(offer.guesses).map((guess) => shorten(String(guess), LONGEST_GUESS));
  const shown = leading(all, GUESSES_ROOM);
  const fitted = { ...result, offer: { ...offer, ...keeping(offer, "guesses", shown) } };
  if (shown.length === all.length) return fitted;
  const note = `offer.guesses shows ${shown.length} of ${all.length}, and accepting takes them all.`;
  return noted(fitted, note, "To see the others, send fewer hunks at a time.");
}

function oneOfEachKindFirst(warnings: Fields[]): Fields[] {
  const firsts = new Set(new Map(warnings.toReversed().map((warning) => [warning.kind, warning])).values());
  return warnings.toSorted((a, b) => Number(firsts.has(b)) - Number(firsts.has(a)));
}

const fitChange = (change: Fields, room: number): Fields => ({
  ...change,
  ...fitting(change, "files", room - 600),
  ...fitting(change, "reverts", 300),
});

/** A success lists its files before any hunks. In a failure, a file is of little use without them. */
function fitFiles(files: Fields[], room: number, failed: boolean): Fields[] {
  const bare = files.map((file) => (file.hunks ? { ...file, ...keeping(file, "hunks", []), hunks: undefined } : file));
  const listed = failed ? bare : leading(bare, room);
  let left = failed ? room : room - sizeOf(listed);
  const entries: Fields[] = [];
  for (const [i, file] of files.slice(0, listed.length).entries()) {
    if (failed) left -= sizeOf(listed[i]) + 1;
    if (failed && left < 0) break;
    const hunks = leading(recordsIn(file.hunks).slice(0, MOST_LISTED).map(fitHunk), left - 12);
    if (hunks.length > 0) left -= sizeOf(hunks) + 10;
    entries.push(hunks.length > 0 ? { ...file, ...keeping(file, "hunks", hunks) } : (listed[i] ?? file));
  }
  return entries;
}

/** `marked` alone holds both lines of a difference. */
function fitHunk(hunk: Fields): Fields {
  const { difference } = hunk;
  return {
    ...hunk,
    ...fitting(hunk, "candidates", PLACES_ROOM),
    ...fitting(hunk, "places", PLACES_ROOM),
    ...(isRecord(difference) && { difference: { line: difference.line, marked: difference.marked } }),
  };
}
