/** Which files of which changes an undo takes back. A file is followed through its renames. */

import { once } from "../../once.js";
import type { History } from "../../workspace/history/history.js";
import { type ChangeRecord, formerPath, type RecordedFile, revertedBy } from "../../workspace/history/record.js";

/** Some or all of the files of a change. */
export interface ChangePart {
  record: ChangeRecord;
  files: RecordedFile[];
}

/** All the files of a change. */
export const wholeOf = (record: ChangeRecord): ChangePart => ({ record, files: record.files });

/** The files that no undo has taken back yet. If there are none it is all of them, which may show on another branch. */
export function restOf(history: History, record: ChangeRecord, undone: Set<string>): ChangePart {
  const rest = record.files.map(({ path }) => path).filter((path) => !undone.has(path));
  return undone.size === 0 || rest.length === 0 ? wholeOf(record) : partWith(history, record, rest);
}

/** What the changes did to one file, which is followed through its renames. `records` are newest first. */
export function partsFor(history: History, records: ChangeRecord[], file: string): ChangePart[] {
  let name = records.reduceRight((path, record) => {
    const isMadeAnew = record.files.some((each) => each.path === file && isCreation(each));
    return isMadeAnew ? file : (newPathsIn(record).get(path) ?? path);
  }, file);
  return records.flatMap((record) => {
    if (!record.files.some(({ path }) => path === name)) return [];
    const part = partWith(history, record, [name]);
    name = [...newPathsIn(record)].find(([, to]) => to === name)?.[0] ?? name;
    return part;
  });
}

/** The files at `paths`, and those that cannot go back without them. */
function partWith(history: History, record: ChangeRecord, paths: string[]): ChangePart {
  const chosen = new Set(paths);
  const groups = inseparablesOf(history, record);
  for (let size = 0; size < chosen.size; ) {
    size = chosen.size;
    for (const group of groups.filter((each) => each.some((path) => chosen.has(path)))) {
      for (const path of group) chosen.add(path);
    }
  }
  return { record, files: record.files.filter(({ path }) => chosen.has(path)) };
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

/** Gives the path that the history last knows a created file by, or undefined if it has the file's deletion. */
export type LastPathOf = (creation: ChangeRecord, file: string) => string | undefined;

/** Follows the files that were created by the change `oldest`, or later. It reads the history only when asked. */
export function trackRenames(history: History, oldest: string): LastPathOf {
  const later = once(() =>
    [...history.list(oldest)].map(({ record }) => ({ id: record.id, moves: newPathsIn(record) })),
  );
  return (creation, file) =>
    later().reduceRight<string | undefined>(
      (path, { id, moves }) => (path !== undefined && id > creation.id && moves.has(path) ? moves.get(path) : path),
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
