/** Several changes of the history, taken as one. */

import type { Side } from "../diff/files.js";
import type { History } from "../workspace/history/history.js";
import type { ChangeRecord } from "../workspace/history/record.js";
import type { Content, Tree } from "../workspace/tree/tree.js";
import { holdTheSame, type Pair } from "./comparison.js";

/** One file on its way through the changes. Its sides are named by absolute paths. */
export interface Course extends Pair {
  /** The first change that found it otherwise than the one before had left it. */
  editedBefore?: string;
  /** Every path that it had. */
  paths: string[];
}

/** Each file as the first of the changes found it, and as the last left it. `records` are oldest first. */
export function coursesThrough(history: History, records: ChangeRecord[]): Course[] {
  const courses = new Set<Course>();
  /** The file that was last left at each path, or deleted there. */
  const latest = new Map<string, Course>();
  const sideOf = (name: string, content: Content | undefined): Side | undefined =>
    content && { name, bytes: content.bytes, mode: content.mode };

  for (const record of records) {
    const files = history.contents(record);
    const freed = new Set(files.map(({ renamedFrom }) => renamedFrom));
    // Renames may swap names, so all files leave their old paths before any takes its new one.
    const steps = files.map((file) => {
      const from = file.renamedFrom ?? file.path;
      const known = !file.before && freed.has(from) ? undefined : latest.get(from);
      const course = known ?? { before: sideOf(from, file.before), paths: [from] };
      if (known && !holdTheSame(known.after, file.before)) known.editedBefore ??= record.id;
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

/** Those that end otherwise than they began, named as the tree names them, and in the order of their names. */
export function pairsOf(courses: Course[], tree: Tree): Pair[] {
  const named = (side: Side | undefined): Side | undefined => side && { ...side, name: tree.nameOf(side.name) };
  const nameOf = ({ before, after }: Pair): string => (after ?? before)?.name ?? "";
  return courses
    .filter(({ before, after }) => before?.name !== after?.name || !holdTheSame(before, after))
    .map(({ before, after }) => ({ before: named(before), after: named(after) }))
    .sort((a, b) => (nameOf(a) < nameOf(b) ? -1 : Number(nameOf(a) > nameOf(b))));
}
