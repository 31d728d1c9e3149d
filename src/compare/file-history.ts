/** Several changes of the history, taken as one. */

import { gitMode, type Pair, type Side, sideOf } from "../diff/files.js";
import type { LazyContent, StoredFile } from "../workspace/history/contents.js";
import type { History } from "../workspace/history/history.js";
import type { ChangeRecord } from "../workspace/history/record.js";
import type { Tree } from "../workspace/tree/tree.js";

/** A version of a file, and the absolute path that it had. */
type StoredSide = LazyContent & { name: string };

/** What one change did to one file. */
export interface Step {
  record: ChangeRecord;
  file: StoredFile;
}

/** A step, with the name that its file had after it, and the name before if that was another. */
export interface NamedStep extends Step {
  name: string;
  formerName?: string;
}

/** A file before and after, and if that is known, how the one became the other. */
export interface TracedPair extends Pair {
  /** Oldest first. */
  steps?: NamedStep[];
  /** Someone else edited it between two steps. */
  isEditedByOthers?: boolean;
}

/** One file before and after several changes, followed through renames. None of its contents has been read. */
export interface FileHistory {
  before?: StoredSide;
  after?: StoredSide;
  /** The first change that found it otherwise than the one before had left it. */
  editedBefore?: string;
  /** Every path that it had. */
  paths: string[];
  /** Oldest first. */
  steps: Step[];
}

type Hashed = Pick<LazyContent, "hash" | "mode"> | undefined;

export const areSameVersion = (a: Hashed, b: Hashed): boolean =>
  a && b ? a.hash === b.hash && gitMode(a) === gitMode(b) : a === b;

/** Each file as the first of the changes found it, and as the last left it. `records` are oldest first. */
export function fileHistoriesOf(history: History, records: ChangeRecord[]): FileHistory[] {
  const histories = new Set<FileHistory>();
  /** The file that was last left at each path, or deleted there. */
  const latest = new Map<string, FileHistory>();
  const named = (name: string, version: LazyContent | undefined): StoredSide | undefined =>
    version && { ...version, name };

  for (const record of records) {
    const files = history.versions(record);
    const freed = new Set(files.map(({ renamedFrom }) => renamedFrom));
    // Renames may swap names, so all files leave their old paths before any takes its new one.
    const found = files.map((file) => {
      const from = file.renamedFrom ?? file.path;
      const known = !file.before && freed.has(from) ? undefined : latest.get(from);
      const fileHistory: FileHistory = known ?? { before: named(from, file.before), paths: [from], steps: [] };
      if (known && !areSameVersion(known.after, file.before)) known.editedBefore ??= record.id;
      return { file, from, fileHistory };
    });
    for (const { from } of found) latest.delete(from);
    for (const { file, fileHistory } of found) {
      fileHistory.steps.push({ record, file });
      fileHistory.after = named(file.path, file.after);
      if (file.renamedFrom !== undefined) fileHistory.paths.push(file.path);
      if (file.after || !latest.has(file.path)) latest.set(file.path, fileHistory);
      histories.add(fileHistory);
    }
  }
  return [...histories];
}

/** Whether a file ends otherwise than it began. */
export const isChanged = ({ before, after }: FileHistory): boolean =>
  before?.name !== after?.name || !areSameVersion(before, after);

/** The files that end otherwise than they began, sorted by name. Each is read only when its turn comes. */
export function* pairsOf(histories: FileHistory[], tree: Tree): Generator<TracedPair> {
  const read = (side: StoredSide | undefined): Side | undefined => side && sideOf(tree.nameOf(side.name), side.read());
  const changed = histories
    .filter(isChanged)
    .map((fileHistory) => ({ fileHistory, name: tree.nameOf(fileHistory.paths.at(-1) ?? "") }))
    .sort((a, b) => (a.name < b.name ? -1 : Number(a.name > b.name)));
  const named = (step: Step): NamedStep => {
    const { path, renamedFrom } = step.file;
    return { ...step, name: tree.nameOf(path), formerName: renamedFrom && tree.nameOf(renamedFrom) };
  };
  for (const { before, after, steps, editedBefore } of changed.map(({ fileHistory }) => fileHistory)) {
    const isEditedByOthers = editedBefore !== undefined;
    yield { before: read(before), after: read(after), steps: steps.map(named), isEditedByOthers };
  }
}
