/** What the hooks of one session of a client remember: where it began, and which turn it is in. */

import { randomUUID } from "node:crypto";
import path from "node:path";
import * as z from "zod/mini";
import { once } from "../../once.js";
import { Notes } from "../../workspace/baseline/notes.js";
import type { StateFolder } from "../../workspace/history/state.js";
import type { HookEvent } from "./event.js";

const sessionSchema = once(() => z.object({ folder: z.string(), turn: z.string(), prompt: z.optional(z.string()) }));

export type AgentSession = z.output<ReturnType<typeof sessionSchema>>;

/**
 * The session that an event belongs to. A prompt of the person's starts a new turn in it. The turn's id in any other event
 * does not count, since a subagent has one of its own and yet belongs to the turn.
 */
export function sessionOf(event: HookEvent, state: StateFolder): AgentSession {
  const notes = new Notes(path.join(state.hooks, "sessions"), sessionSchema);
  const known = notes.read(event.session);
  if (known && event.moment !== "prompt") return known;
  const session = {
    folder: known?.folder ?? event.folder,
    turn: event.turn ?? randomUUID(),
    prompt: event.moment === "prompt" ? event.prompt : undefined,
  };
  notes.write(event.session, session);
  return session;
}
