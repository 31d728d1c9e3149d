/** What a hook could not do. It has nobody to tell, so a person hears of it from the next `history` or `undo`. */

import path from "node:path";
import * as z from "zod/mini";
import type { Warning } from "../../errors.js";
import { once } from "../../once.js";
import { succeeds } from "../disk.js";
import type { StateFolder } from "../history/state.js";
import { shareFiles } from "../tree/paths.js";
import { Notes } from "./notes.js";

const troubleSchema = once(() =>
  z.object({ folder: z.string(), kind: z.string(), message: z.string(), topic: z.string() }),
);

type Trouble = z.output<ReturnType<typeof troubleSchema>>;

const troublesIn = (state: StateFolder): Notes<Trouble> => new Notes(path.join(state.hooks, "troubles"), troubleSchema);

const keyOf = ({ folder, topic }: Trouble): string => `${folder}\n${topic}`;

/** Only the latest trouble of a `topic` is kept, since every hook may meet it, each time with other figures. */
export function noteTrouble(state: StateFolder, folder: string, warning: Warning, topic = warning.message): void {
  const trouble = { folder, topic, ...warning };
  troublesIn(state).write(keyOf(trouble), trouble);
}

/** The troubles in and around `roots`. Each is told only once, unless `keeps` is set. */
export function takeTroubles(state: StateFolder, roots: string[], keeps: boolean): Warning[] {
  const notes = troublesIn(state);
  const troubles = notes.all().filter(({ folder }) => shareFiles([folder], roots));
  for (const trouble of keeps ? [] : troubles) succeeds(() => notes.remove(keyOf(trouble)));
  return troubles.map(({ kind, message }) => ({ kind, message }));
}
