/** Reads what a client sends to a hook, into one form for all clients. */

import path from "node:path";
import { SurepatchError } from "../../errors.js";
import { isRecord, parseJson } from "../../text/json.js";
import { clip } from "../../text/phrases.js";
import { masked } from "../../text/secrets.js";
import { requestKey, THE_COMMAND } from "../../workspace/baseline/calls.js";
import { hashOf, realPathOf } from "../../workspace/disk.js";
import { CLIENTS, type ClientName, type Moment, type Tools } from "../table.js";

/** How much the history keeps of a prompt or a command. */
const LONGEST_QUOTE = 200;
const LONGEST_NAME = 100;
/** A line that names a file in a `*** Begin Patch`. The client has its own reader of those, so ours has no say here. */
const ENVELOPE_FILE = /^[ \t]*\*\*\* (?:(?:Add|Update|Delete) File|Move to):(.+)$/gm;

export interface HookEvent {
  client: ClientName;
  /** The client's own name for it. */
  name: string;
  /** Absent for an event that is of no interest. */
  moment?: Moment;
  session: string;
  /** The real path of the folder that the agent is in. */
  folder: string;
  /** The client's id for the turn, if it has such ids. */
  turn?: string;
  /** The start of the prompt, with secrets masked. */
  prompt?: string;
  isFromSubagent: boolean;
  /** Absent for a tool that changes no file. */
  call?: ToolCall;
  /** The ids of the calls of a batch. */
  batch?: string[];
}

export interface ToolCall {
  id: string;
  tool: string;
  input: Record<string, unknown>;
  /** The real paths of the files that it names. Our own tools record their writes themselves, and so name none. */
  files?: string[];
  /** The start of what it runs, with secrets masked, where it may change any file. */
  command?: string;
  /** How a write through surepatch can tell that it is this call's. */
  request?: string;
}

/** Throws for what is not an event. */
export function readEvent(client: ClientName, text: string): HookEvent {
  const fields = parseJson(text);
  const textAt = (key: string): string | undefined => (isRecord(fields) ? textOf(fields[key]) : undefined);
  const [name, session, cwd] = [textAt("hook_event_name"), textAt("session_id"), textAt("cwd")];
  if (!isRecord(fields) || name === undefined || session === undefined || cwd === undefined) {
    throw new SurepatchError(
      "bad_argument",
      `It was not sent JSON with a hook_event_name, a session_id and a cwd.`,
      `Run "surepatch setup ${client}" again.`,
    );
  }
  const { events, tools } = CLIENTS[client];
  const [turn, prompt] = [textAt("prompt_id") ?? textAt("turn_id"), textAt("prompt")];
  return {
    client,
    name,
    moment: Object.hasOwn(events, name) ? events[name] : undefined,
    session: clip(session, LONGEST_NAME),
    folder: realPathOf(cwd),
    turn: turn && clip(turn, LONGEST_NAME),
    prompt: prompt && startOf(prompt),
    isFromSubagent: textAt("agent_id") !== undefined,
    call: readCall(fields, cwd, tools),
    batch: Array.isArray(fields.tool_calls)
      ? fields.tool_calls.filter(isRecord).flatMap((each) => textOf(each.tool_use_id) ?? [])
      : undefined,
  };
}

function readCall(fields: Record<string, unknown>, cwd: string, tools: Tools): ToolCall | undefined {
  const name = textOf(fields.tool_name);
  if (name === undefined || tools.harmless.test(name)) return undefined;
  const input = isRecord(fields.tool_input) ? fields.tool_input : {};
  // Gemini CLI gives a call no id, but sends the same input before and after it.
  const id = textOf(fields.tool_use_id) ?? hashOf(JSON.stringify([name, input]));
  const call = { id, tool: clip(name, LONGEST_NAME), input };

  const ours = tools.ours.exec(name)?.[1];
  if (ours !== undefined) return { ...call, files: [], request: requestKey(ours, input) };
  const argument = Object.hasOwn(tools.editors, name) ? tools.editors[name] : undefined;
  const named = argument === undefined ? undefined : textOf(input[argument]);
  if (named !== undefined) {
    return { ...call, files: namesIn(named).map((each) => realPathOf(path.resolve(cwd, each))) };
  }
  const command = textOf(input.command) ?? name;
  return { ...call, command: startOf(command), request: /\bsurepatch\b/.test(command) ? THE_COMMAND : undefined };
}

/** An editor's argument is one name, or a patch of several lines. */
const namesIn = (argument: string): string[] =>
  argument.includes("\n") ? Array.from(argument.matchAll(ENVELOPE_FILE), ([, name = ""]) => name.trim()) : [argument];

const textOf = (value: unknown): string | undefined => (typeof value === "string" && value !== "" ? value : undefined);

/**
 * It is masked before it is cut to its length, since half of a secret would not be recognised. Each word is masked as a
 * line of its own too, because in `PGPASSWORD=hunter22 psql` a value ends at a space.
 */
function startOf(text: string): string {
  const lines = clip(text.trim(), 20 * LONGEST_QUOTE).split("\n");
  const words = lines.map(masked).join(" ").split(/\s+/);
  return clip(words.map(masked).join(" "), LONGEST_QUOTE).toWellFormed();
}
