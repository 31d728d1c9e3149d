/** Whose work an undo takes back, in words. */

import { append } from "../../text/lists.js";
import { shortList } from "../../text/phrases.js";
import { type ChangeRecord, isOutside } from "../../workspace/history/record.js";
import type { Tree } from "../../workspace/tree/tree.js";

const NO_AGENT = "people or other programs";

/**
 * Who made `records`, each with those of the `changed` paths that they touched, as in "codex (session 3fa2) in a.py, b.py".
 * With `namesUnrecorded`, a path that no record has is put down to no agent. Empty if there is nobody to name.
 */
export function authorsOf(
  changed: string[],
  records: ChangeRecord[],
  tree: Tree,
  { namesUnrecorded = false } = {},
): string {
  const [wanted, unrecorded] = [new Set(changed), new Set(changed)];
  const filesByAuthor = new Map<string, string[]>();
  for (const record of records) {
    const paths = record.files.map(({ path }) => path).filter((path) => wanted.has(path));
    for (const path of paths) unrecorded.delete(path);
    append(filesByAuthor, authorOf(record), paths);
  }
  if (namesUnrecorded) append(filesByAuthor, NO_AGENT, [...unrecorded]);
  const namesOf = (paths: string[]): string => shortList([...new Set(paths)].map((path) => tree.nameOf(path)));
  return Array.from(filesByAuthor, ([author, paths]) => `${author} in ${namesOf(paths)}`).join("; ");
}

function authorOf(record: ChangeRecord): string {
  if (isOutside(record)) return NO_AGENT;
  const { client = "a program", session } = record;
  return session === undefined ? client : `${client} (session ${session})`;
}
