import * as z from "zod/mini";
import { SurepatchError } from "../../errors.js";
import { plural, quote } from "../../text/phrases.js";
import type { History } from "../../workspace/history/history.js";
import { parseTime } from "../../workspace/history/scope.js";
import { shared } from "../arguments.js";
import { defineOperation } from "../operation.js";
import { count } from "../results.js";
import { foldersOf } from "../watching.js";

const LONGEST_NAME = 100;

export const checkpoint = defineOperation({
  name: "checkpoint",
  title: "Keep a checkpoint",
  description: `Keep the whole project under a name, before risky work. revert_patch {checkpoint} then undoes all edits, even a shell's.
Example: {"name":"before-refactor"}`,
  effect: "creates",
  input: z.strictObject({ name: z.string(), base_dir: shared.base_dir }),
  output: () => z.object({ checkpoint: z.string(), file_count: count }),

  async run({ name, base_dir }, context) {
    const { store } = context.session;
    requireUsableName(name, store.history);
    const { signal, onProgress } = context;
    return store.watch(context, foldersOf(store, base_dir), async (watcher, projects) => {
      let file_count = 0;
      for (const project of projects) file_count += await watcher.checkpoint(project, name, { signal, onProgress });
      const folders = projects.flatMap((project) => project.foldersWithin(store.guard.roots));
      const message = `Checkpoint ${quote(name)} holds ${plural(file_count, "file")} of ${folders.join(" and ")}.`;
      return { success: true, message, checkpoint: name, file_count };
    });
  },
});

/** `since` takes a name, an id or a time, so a name must not be able to pass for the other two. */
function requireUsableName(name: string, history: History): void {
  const refuse = (problem: string): never => {
    throw new SurepatchError("bad_argument", `${quote(name)} ${problem}.`, "Choose a name such as before-refactor.");
  };
  if (name === "" || name !== name.trim()) refuse("is empty, or has a space at one end");
  if (name.length > LONGEST_NAME) refuse(`is longer than ${LONGEST_NAME} characters`);
  if (/\p{Cc}/u.test(name) || !name.isWellFormed()) refuse("holds a character that cannot be printed");
  if (parseTime(name) !== undefined) refuse("is a time");
  const change = history.named(name).find((record) => history.isInReach(record));
  if (change) refuse(`fits the id of change ${change.id}`);
}
