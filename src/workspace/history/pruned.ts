/** What is remembered of pruned changes: enough to tell that an undo or a diff would have reached them. */

import fs from "node:fs";
import * as z from "zod/mini";
import { once } from "../../once.js";
import { parseJson } from "../../text/json.js";
import { unlessFailing } from "../disk.js";
import type { ChangeRecord } from "./record.js";
import type { StateFolder } from "./state.js";

/** The file stays small, so a session is forgotten once this many others have lost changes after it. */
const MOST_NOTES = 1000;

const notesSchema = once(() =>
  z.array(
    z.object({
      folders: z.array(z.string()),
      session: z.optional(z.string()),
      turn: z.optional(z.string()),
      id: z.string(),
    }),
  ),
);

/** The newest change that has been pruned, of one session in one project. */
export type PrunedNote = z.infer<ReturnType<typeof notesSchema>>[number];

/** Newest first. A file that is missing or damaged has none. */
export function readPruned(state: StateFolder): PrunedNote[] {
  const text = unlessFailing(() => fs.readFileSync(state.pruned, "utf8"));
  return text === undefined ? [] : (notesSchema().safeParse(parseJson(text)).data ?? []);
}

/** Notes records that have just been removed. It never throws, since a write must not fail for want of a note. */
export function notePruned(state: StateFolder, records: ChangeRecord[]): void {
  if (records.length === 0) return;
  const fresh = records.map(({ id, session, turn, roots, workTree }) => ({
    folders: workTree ? [workTree.path] : roots,
    session,
    turn,
    id,
  }));
  const newest = new Map<string, PrunedNote>();
  for (const note of [...fresh, ...readPruned(state)].sort((a, b) => (a.id < b.id ? 1 : -1))) {
    const key = JSON.stringify([note.folders, note.session]);
    if (!newest.has(key) && newest.size < MOST_NOTES) newest.set(key, note);
  }
  // Writers in other projects prune too, and none may read half a file.
  const temporary = `${state.pruned}.${process.pid}`;
  unlessFailing(() => {
    fs.writeFileSync(temporary, JSON.stringify([...newest.values()]), { mode: 0o600 });
    fs.renameSync(temporary, state.pruned);
  });
  unlessFailing(() => fs.rmSync(temporary, { force: true }));
}
