/** What has become of a file that a change created, and that is no longer at its path. */

import { once } from "../../once.js";
import type { History } from "../../workspace/history/history.js";
import { type ChangeRecord, formerPath, type RecordedFile } from "../../workspace/history/record.js";

/** The path that the history last knows a file by, or undefined if it has the file's deletion. */
export type Whereabouts = (creation: ChangeRecord, file: string) => string | undefined;

/** For files that were created by the change `oldest`, or later. */
export function whereaboutsSince(history: History, oldest: string): Whereabouts {
  const later = once(() => [...history.list(oldest)].map(({ record }) => ({ id: record.id, moves: movesIn(record) })));
  return (creation, file) =>
    later().reduceRight<string | undefined>(
      (path, { id, moves }) => (path !== undefined && id > creation.id && moves.has(path) ? moves.get(path) : path),
      file,
    );
}

/** Where each file that left its path went. One that is deleted, and added elsewhere just as it was, has moved too. */
export function movesIn({ files }: ChangeRecord): Map<string, string | undefined> {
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

export const isCreation = (file: RecordedFile): boolean => !file.before && formerPath(file) === undefined;
