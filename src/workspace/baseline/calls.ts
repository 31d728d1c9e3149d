/**
 * What hooks have noted of the agents' calls, and whose an edit therefore is.
 *
 * A call is **open** from the hook before it until the hook after it, and owns what changes meanwhile. A call that the
 * person denies has no hook after it. So at the next prompt, undo or checkpoint, each call that is still open becomes
 * **dormant**, and owns nothing. If its closing hook comes after all, it was running, and owns what has changed since the
 * last catching up.
 */

import path from "node:path";
import * as z from "zod/mini";
import { once } from "../../once.js";
import { isRecord } from "../../text/json.js";
import { hashOf } from "../disk.js";
import type { StateFolder } from "../history/state.js";
import { shareFiles } from "../tree/paths.js";
import { Notes } from "./notes.js";

const callSchema = once(() => {
  const text = z.optional(z.string());
  return z.object({
    /** The client's id for it, which is unique in its session. */
    id: z.string(),
    client: z.string(),
    session: z.string(),
    turn: text,
    prompt: text,
    tool: z.string(),
    /** The top of the project that it works in. */
    project: z.string(),
    /** The real paths of the files that it names. One that names none, as a shell command, may change any file there. */
    files: z.optional(z.array(z.string())),
    /** The start of what such a call runs. */
    command: text,
    /** For a call that writes through surepatch, what `requestKey` gives for it. */
    request: text,
    began: z.number(),
    /** When it opened, for as long as nobody has caught up with what was changed before that. Then it is 0. */
    since: z.number(),
    /** When it closed. The note stays until somebody has caught up with what it changed. */
    until: z.optional(z.number()),
    isDormant: z.optional(z.boolean()),
  });
});

export type AgentCall = z.output<ReturnType<typeof callSchema>>;

/**
 * An edit that fails may have no closing hook. So that it does not own its files for the rest of the turn, it is taken to
 * be over after this long. One that waited longer for the person's consent says so when it closes.
 */
const LONGEST_EDIT_MS = 10_000;

/** The `request` of a shell command that runs surepatch. */
export const THE_COMMAND = "command";

export const keyOf = ({ session, id }: Pick<AgentCall, "session" | "id">): string => `${session}\n${id}`;

export const callsIn = (state: StateFolder): Notes<AgentCall> => new Notes(path.join(state.hooks, "calls"), callSchema);

/**
 * Tells one call of our tools from others, for a client that does not send the server the call's id. Only the texts count,
 * since clients add flags of their own, and `base_dir` does not, since a hook may set it.
 */
export function requestKey(tool: string, args: unknown): string {
  const texts = Object.entries(isRecord(args) ? args : {}).filter(
    ([name, value]) => typeof value === "string" && name !== "base_dir",
  );
  return hashOf(JSON.stringify([tool, ...texts.sort()]));
}

export const isOpen = ({ isDormant, until }: AgentCall): boolean => !isDormant && until === undefined;

/** The time after which a call changes nothing. */
export const endOf = ({ until, files, began }: AgentCall): number =>
  until ?? (files ? began + LONGEST_EDIT_MS : Infinity);

/** Makes some open calls dormant. */
export function putToSleep(calls: Notes<AgentCall>, isMeant: (call: AgentCall) => boolean): void {
  for (const call of calls.all()) {
    if (isOpen(call) && isMeant(call)) calls.amend(keyOf(call), { isDormant: true, since: Date.now() });
  }
}

/** A file of a project, and a time that is no earlier than its last change. */
interface ChangedFile {
  project: string;
  path: string;
  changedAt: number;
}

/**
 * The call that made an edit, if one agent alone can have made it.
 *
 * Catching up before and after a call fences its edits in. Where a hook could not do that in time, the file's own time
 * must: a file that was last changed before the call opened is not the call's.
 */
export function ownerOf({ project, path: file, changedAt }: ChangedFile, calls: AgentCall[]): AgentCall | undefined {
  const owners = calls.filter((call) => {
    const mayChangeIt = call.files ? call.files.includes(file) : call.project === project;
    const wasRunning = call.since <= changedAt && changedAt <= endOf(call);
    return !call.isDormant && mayChangeIt && wasRunning;
  });
  if (new Set(owners.map(({ session }) => session)).size > 1) return undefined;
  return owners.find(({ files }) => files) ?? owners[0];
}

/** How the server or the command was called. `id` is the client's for the call, if it sent that. */
interface Request {
  id?: string;
  key: string;
  roots: string[];
}

/**
 * The agent's call that a call of ours is, or is made by. A server cannot learn its client's session in any other way.
 * The command may well be a person's, so it counts only where one agent alone is running it in this project.
 */
export function callBehind({ id, key, roots }: Request, calls: AgentCall[]): AgentCall | undefined {
  const ours = calls.filter(({ request, until }) => request !== undefined && until === undefined);
  const matches = ours.filter(({ request }) => request === key).sort((a, b) => b.began - a.began);
  if (key !== THE_COMMAND) {
    const named = ours.filter((call) => call.id === id);
    return named.find((call) => matches.includes(call)) ?? named[0] ?? matches.find(isOpen);
  }
  const here = matches.filter((call) => isOpen(call) && shareFiles([call.project], roots));
  return new Set(here.map(({ session }) => session)).size === 1 ? here[0] : undefined;
}
