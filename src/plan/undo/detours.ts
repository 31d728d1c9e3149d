/**
 * Changes to a file that come to nothing between them.
 *
 * Say that an agent edits line 10 and undoes that, and a person then edits line 10. Taking both changes back in turn
 * would collide with the person's edit, although the agent left nothing there. So an undo goes past such a detour.
 */

import { append } from "../../text/lists.js";
import { formerPath, type RecordedFile, type StoredVersion } from "../../workspace/history/record.js";
import type { ChangePart } from "./parts.js";

type Version = Pick<StoredVersion, "hash" | "mode"> | undefined;

const areEqual = (a: Version, b: Version): boolean => a?.hash === b?.hash && a?.mode === b?.mode;

/** The steps of one file, given newest first, that lie on an unbroken way from some version back to that version. */
export function detoursIn<Step extends { before?: Version; after?: Version }>(steps: Step[]): Step[] {
  const detours: Step[] = [];
  /** The latest steps, each of which started from what the next one left. */
  let chain: Step[] = [];
  for (const step of steps) {
    // Modes are no guide here, since a created file is recorded with the mode that it had before the umask.
    if (chain.at(-1)?.before?.hash !== step.after?.hash) chain = [];
    chain.push(step);
    const end = chain.findIndex(({ after }) => areEqual(after, step.before));
    if (end >= 0) detours.push(...chain.splice(end));
  }
  return detours;
}

/** The files of some parts that lie on detours. A rename moves more than content, so its paths are left out. */
export function filesOnDetours(parts: ChangePart[]): Set<RecordedFile> {
  const byPath = new Map<string, RecordedFile[]>();
  const excluded = new Set<string>();
  for (const { files, undoneHunks } of parts.length > 1 ? parts : []) {
    for (const file of files) {
      append(byPath, file.path, [file]);
      const from = formerPath(file);
      if (from !== undefined) excluded.add(from).add(file.path);
      // What is left of such a file is not what its record has.
      if (undoneHunks.has(file.path)) excluded.add(file.path);
    }
  }
  return new Set([...byPath].flatMap(([path, files]) => (excluded.has(path) ? [] : detoursIn(files))));
}
