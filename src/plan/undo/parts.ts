/** Which files of which changes an undo takes back. A file is followed through its renames. */

import { once } from "../../once.js";
import type { RestoredFile } from "../../workspace/history/contents.js";
import type { History } from "../../workspace/history/history.js";
import {
  type ChangeRecord,
  formerPath,
  type RecordedFile,
  revertedBy,
  type SomeHunks,
  type Undoing,
} from "../../workspace/history/record.js";
import type { ListedChange } from "../../workspace/history/reverts.js";
import { isInside } from "../../workspace/tree/paths.js";
import { onlyHunks, restOfFile } from "./hunks.js";

/** Some or all of the files of a change. */
export interface ChangePart extends ListedChange {
  files: RecordedFile[];
  /** Only these hunks of its one file are meant. */
  wanted?: SomeHunks & { file: RestoredFile };
}

/** All the files of a change. */
export const wholeOf = (change: ListedChange): ChangePart => ({ ...change, files: change.record.files });

/** The files of a part that no undo has taken back yet. Undefined if there are none. */
export function restOf(history: History, part: ChangePart): ChangePart | undefined {
  const rest = part.files.map(({ path }) => path).filter((path) => !part.undone.has(path));
  if (rest.length === part.files.length) return part;
  return rest.length === 0 ? undefined : partWith(history, part, rest);
}

/** What the changes did to a file, or to the files in a folder, through their renames. `changes` are newest first. */
export function partsAt(history: History, changes: ListedChange[], target: string): ChangePart[] {
  const steps = changes.map((change) => ({ change, moves: newPathsIn(change.record) }));
  // Going forwards finds the last name of each file that was there. A file that is made anew takes its path over.
  const lastNames = new Map<string, string>();
  for (const { change, moves } of steps.toReversed()) {
    for (const file of change.record.files.filter(({ path }) => isInside(target, path))) {
      if (isCreation(file) || !lastNames.has(file.path)) lastNames.set(file.path, file.path);
    }
    for (const [first, name] of moves.size > 0 ? lastNames : []) lastNames.set(first, moves.get(name) ?? name);
  }
  // Going back again, each of those names turns into the one that its file had at the time.
  let names = new Set(lastNames.values());
  const isInFolder = (path: string): boolean => path !== target && isInside(target, path);
  return steps.flatMap(({ change, moves }) => {
    const paths = change.record.files.map(({ path }) => path).filter((path) => names.has(path) || isInFolder(path));
    if (paths.length === 0) return [];
    const sources = new Map([...moves].map(([from, to]) => [to, from]));
    if (sources.size > 0) names = new Set([...names].map((name) => sources.get(name) ?? name));
    return partWith(history, change, paths);
  });
}

/** What a part did to each of its files, less the hunks that have been taken back. */
export function contentsOf(history: History, { record, files, undoneHunks, wanted }: ChangePart): RestoredFile[] {
  if (wanted) return [onlyHunks(wanted.file, wanted.hunks, undoneHunks.get(wanted.file.path)?.hunks)];
  return history
    .contents({ ...record, files })
    .map((file) => (file.after ? restOfFile(file, undoneHunks.get(file.path)?.hunks) : file));
}

/** What the record of an undo says of the parts that it takes back. */
export function undoingOf(parts: ChangePart[]): Undoing {
  const reverts: string[] = [];
  const revertsInPart: Record<string, number[]> = {};
  const revertsHunks: NonNullable<Undoing["revertsHunks"]> = [];
  for (const part of parts) {
    const { id, files } = part.record;
    const chosen = new Set(part.files);
    const whole: number[] = [];
    for (const [index, file] of files.entries()) {
      if (!chosen.has(file)) continue;
      const some = part.wanted ?? hunksLeft(part.undoneHunks.get(file.path));
      if (some) revertsHunks.push({ id, file: index, hunks: some.hunks, of: some.of });
      else whole.push(index);
    }
    if (whole.length === files.length) reverts.push(id);
    else revertsInPart[id] = whole;
  }
  return {
    reverts,
    revertsInPart: reverts.length < parts.length ? revertsInPart : undefined,
    revertsHunks: revertsHunks.length > 0 ? revertsHunks : undefined,
  };
}

/** The hunks that are not among the undone ones. Undefined where the rest of a file is not just some of its hunks. */
function hunksLeft(undone: SomeHunks | undefined): SomeHunks | undefined {
  if (undone?.of === undefined) return undefined;
  const all = Array.from({ length: undone.of }, (_, i) => i + 1);
  return { hunks: all.filter((number) => !undone.hunks.includes(number)), of: undone.of };
}

/** The files at `paths`, and those that cannot go back without them. */
function partWith(history: History, change: ListedChange, paths: string[]): ChangePart {
  const { record } = change;
  const chosen = new Set(paths);
  const groups = inseparablesOf(history, record);
  for (let size = 0; size < chosen.size; ) {
    size = chosen.size;
    for (const group of groups.filter((each) => each.some((path) => chosen.has(path)))) {
      for (const path of group) chosen.add(path);
    }
  }
  return { ...change, files: record.files.filter(({ path }) => chosen.has(path)) };
}

/** The two files of each rename and each move of lines, in a change and in those that it undid. */
function inseparablesOf(history: History, record: ChangeRecord): string[][] {
  const groupsIn = (each: ChangeRecord): string[][] =>
    each.tool === "move_lines"
      ? [each.files.map(({ path }) => path)]
      : [...newPathsIn(each)].map(([from, to = from]) => [from, to]);
  const groups = groupsIn(record);
  const wanted = new Set(revertedBy(record));
  for (const { record: older } of wanted.size > 0 && record.files.length > 1 ? history.everywhere() : []) {
    if (!wanted.delete(older.id)) continue;
    groups.push(...groupsIn(older));
    for (const id of revertedBy(older)) wanted.add(id);
    if (wanted.size === 0) break;
  }
  return groups;
}

/** Gives the path that the history last knows a file of a change by, or undefined if it has the file's deletion. */
export type LastPathOf = (change: ChangeRecord, file: string) => string | undefined;

/** Follows the files of the change `oldest`, and of later ones. It reads the history only when asked. */
export function trackRenames(history: History, oldest: string): LastPathOf {
  const later = once(() =>
    [...history.list(oldest)].map(({ record }) => ({ id: record.id, moves: newPathsIn(record) })),
  );
  return (change, file) =>
    later().reduceRight<string | undefined>(
      (path, { id, moves }) => (path !== undefined && id > change.id && moves.has(path) ? moves.get(path) : path),
      file,
    );
}

/** Where each file that left its path went. One that is deleted, and added elsewhere just as it was, has moved too. */
function newPathsIn({ files }: ChangeRecord): Map<string, string | undefined> {
  const created = new Map(files.filter(isCreation).map(({ path, after }) => [after?.hash, path]));
  const moves = new Map<string, string | undefined>();
  for (const { path, before, after } of files)
    if (!after) moves.set(path, before?.size ? created.get(before.hash) : undefined);
  for (const file of files) {
    const from = formerPath(file);
    if (from !== undefined) moves.set(from, file.path);
  }
  return moves;
}

/** Whether the file is new, and not one that was renamed to its path. */
export const isCreation = (file: RecordedFile): boolean => !file.before && formerPath(file) === undefined;
