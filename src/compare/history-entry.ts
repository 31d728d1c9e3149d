/** One change as patch_history lists it, and the words that the terminal and the page share for it. */

import * as z from "zod/mini";
import { OUTSIDE } from "../workspace/history/record.js";

export const historyEntrySchema = z.object({
  change_id: z.string(),
  time: z.string(),
  tool: z.string(),
  description: z.optional(z.string()),
  client: z.optional(z.string()),
  session: z.optional(z.string()),
  turn: z.optional(z.string()),
  prompt: z.optional(z.string()),
  command: z.optional(z.string()),
  branch: z.optional(z.string()),
  guessed: z.optional(z.boolean()),
  guesses: z.optional(z.array(z.string())),
  files: z.array(z.string()),
  lines_added: z.number(),
  lines_removed: z.number(),
  reverted: z.boolean(),
  /** The files that have been taken back, where others have not. */
  reverted_files: z.optional(z.array(z.string())),
  /** The hunks that have been taken back, of files that have others. */
  reverted_hunks: z.optional(z.array(z.object({ path: z.string(), hunks: z.array(z.number()) }))),
  reverts: z.optional(z.array(z.string())),
  /** It took back only some files or hunks of those changes. */
  reverts_in_part: z.optional(z.boolean()),
});

export type HistoryEntry = z.output<typeof historyEntrySchema>;

export const checkpointEntrySchema = z.object({ name: z.string(), time: z.string(), branch: z.optional(z.string()) });

export type CheckpointEntry = z.output<typeof checkpointEntrySchema>;

/** Who made a change, as far as that is known. */
export const authorOf = ({ tool, client }: HistoryEntry): string =>
  tool === OUTSIDE ? "a person or another program" : (client ?? tool);

/** The words before the id of a change that another takes back. */
export const undoVerb = (isInPart?: boolean): string => (isInPart ? "undoes part of" : "undoes");

/** Whether a change took a guess or has been undone, each in a word or two. */
export const statusBadgesOf = ({ guessed, reverted, reverted_files, reverted_hunks }: HistoryEntry): string[] =>
  [guessed && "guessed", reverted && "undone", (reverted_files || reverted_hunks) && "partly undone"].filter(
    (badge) => typeof badge === "string",
  );

/** As `statusBadgesOf`, after a badge for the changes that it undoes. */
export function badgesOf(entry: HistoryEntry): string[] {
  const { reverts = [], reverts_in_part } = entry;
  const undone = reverts.length > 1 ? `${reverts.length} changes` : reverts[0];
  return [...(undone ? [`${undoVerb(reverts_in_part)} ${undone}`] : []), ...statusBadgesOf(entry)];
}
