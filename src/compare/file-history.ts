/** Several changes of the history, taken as one. */

import type { Side } from "../diff/files.js";
import type { LazyContent } from "../workspace/history/contents.js";
import type { History } from "../workspace/history/history.js";
import type { ChangeRecord } from "../workspace/history/record.js";
import type { Tree } from "../workspace/tree/tree.js";
import { haveSameMode, type Pair } from "./comparison.js";

/** A version of a file, and the absolute path that it had. */
type StoredSide = LazyContent & { name: string };

/** One file on its way through the changes. None of its contents has been read. */
export interface Course {
  before?: StoredSide;
  after?: StoredSide;
  /** The first change that found it otherwise than the one before had left it. */
  editedBefore?: string;
  /** Every path that it had. */
  paths: string[];
}

type Hashed = Pick<LazyContent, "hash" | "mode"> | undefined;

export const areSameVersion = (a: Hashed, b: Hashed): boolean =>
  a && b ? a.hash === b.hash && haveSameMode(a, b) : a === b;

/** Each file as the first of the changes found it, and as the last left it. `records` are oldest first. */
export function coursesThrough(history: History, records: ChangeRecord[]): Course[] {
  const courses = new Set<Course>();
  /** The file that was last left at each path, or deleted there. */
  const latest = new Map<string, Course>();
  const sideOf = (name: string, version: LazyContent | undefined): StoredSide | undefined =>
    version && { ...version, name };

  for (const record of records) {
    const files = history.versions(record);
    const freed = new Set(files.map(({ renamedFrom }) => renamedFrom));
    // Renames may swap names, so all files leave their old paths before any takes its new one.
    const steps = files.map((file) => {
      const from = file.renamedFrom ?? file.path;
      const known = !file.before && freed.has(from) ? undefined : latest.get(from);
      const course = known ?? { before: sideOf(from, file.before), paths: [from] };
      if (known && !areSameVersion(known.after, file.before)) known.editedBefore ??= record.id;
      return { file, from, course };
    });
    for (const { from } of steps) latest.delete(from);
    for (const { file, course } of steps) {
      course.after = sideOf(file.path, file.after);
      if (file.renamedFrom !== undefined) course.paths.push(file.path);
      if (file.after || !latest.has(file.path)) latest.set(file.path, course);
      courses.add(course);
    }
  }
  return [...courses];
}

/** Those that end otherwise than they began, named as the tree names them, and in order. Each is read in its turn. */
export function* pairsOf(courses: Course[], tree: Tree): Generator<Pair> {
  const read = (side: StoredSide | undefined): Side | undefined =>
    side && { name: tree.nameOf(side.name), bytes: side.read().bytes, mode: side.mode };
  const changed = courses
    .filter(({ before, after }) => before?.name !== after?.name || !areSameVersion(before, after))
    .map((course) => ({ course, name: tree.nameOf(course.paths.at(-1) ?? "") }))
    .sort((a, b) => (a.name < b.name ? -1 : Number(a.name > b.name)));
  for (const { course } of changed) yield { before: read(course.before), after: read(course.after) };
}
