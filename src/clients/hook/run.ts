/**
 * One run of `surepatch hook CLIENT`, from its command line to its answer.
 *
 * A hook never stops the agent. It always ends with the status 0, since 2 would block the tool, and it prints nothing but
 * what is meant for the model. Whatever goes wrong is kept for the person's next `history` or `undo`.
 */

import fs from "node:fs";
import { isTerminal, standardInput } from "../../cli/arguments/standard-input.js";
import { asRefusal, SurepatchError, wordsOf } from "../../errors.js";
import { noteTrouble } from "../../workspace/baseline/troubles.js";
import { realPathOf, succeeds, unlessFailing } from "../../workspace/disk.js";
import { type StateFolder, stateFolders } from "../../workspace/history/state.js";
import { readSettings, type Settings } from "../../workspace/settings.js";
import { isSpareHook } from "../plugin.js";
import { CLIENT_NAMES, type ClientName, isClientName } from "../table.js";
import { stayInWorktree } from "../worktree.js";
import { type HookEvent, readEvent } from "./event.js";
import { Hook } from "./handle.js";

/** Counted from the start of the process. */
const PATIENCE_MS = 5000;

const USAGE = `Usage: surepatch hook <${CLIENT_NAMES.join("|")}> [options]

Reads one event of that client on standard input, and records what the agent has changed.
A client runs this itself, once "surepatch setup" has connected it. The options of "surepatch --help" apply.
`;

/** `args` are those after the word `hook`. */
export async function runHook(args: string[]): Promise<never> {
  const isAskedByPerson = args.includes("--help") || args.includes("-h") || unlessFailing(isTerminal);
  const answer = isAskedByPerson ? USAGE : JSON.stringify(await answerTo(args));
  // The client may have gone, and a stream would then end the process with an error.
  if (answer) succeeds(() => fs.writeSync(1, answer));
  process.exit(0);
}

async function answerTo(args: string[]): Promise<object | undefined> {
  const known: { settings?: Settings; folder: string; answer?: object } = { folder: "." };
  try {
    const { client, settings } = await readCommandLine(args);
    known.settings = settings;
    if (client === "claude" && isSpareHook(process.env)) return undefined;
    const event = readEvent(client, await readInput());
    known.folder = event.folder;
    if (client === "claude" && event.moment === "beforeTool" && event.call) {
      known.answer = stayInWorktree(event.folder, event.call.tool, event.call.input);
    }
    return (await respondTo(event, settings)) ?? known.answer;
  } catch (error) {
    await keepTrouble(error, known.folder, known.settings?.stateDir);
    return known.answer;
  }
}

async function respondTo(event: HookEvent, settings: Settings): Promise<object | undefined> {
  const { moment, call, isFromSubagent } = event;
  const isOfTool = moment === "beforeTool" || moment === "afterTool";
  const isSubagentsPrompt = moment === "prompt" && isFromSubagent;
  if (moment === undefined || (isOfTool && !call) || isSubagentsPrompt) return undefined;

  const signal = AbortSignal.timeout(Math.max(0, Math.round(PATIENCE_MS - process.uptime() * 1000)));
  const hook = new Hook(event, await usableState(settings.stateDir), settings, signal);
  const caught = await hook.run();
  if (caught.length === 0 || (moment !== "afterTool" && moment !== "afterBatch")) return undefined;

  const { feedbackOn } = await import("./feedback.js");
  const warnings = await feedbackOn(caught, event.folder, settings);
  if (warnings.length === 0) return undefined;
  return { hookSpecificOutput: { hookEventName: event.name, additionalContext: warnings.join("\n") } };
}

/** The reader of flags is loaded only if there are any. */
async function readCommandLine(args: string[]): Promise<{ client: ClientName; settings: Settings }> {
  const { operands, settings } =
    args.length === 1
      ? { operands: args, settings: readSettings({ roots: [] }) }
      : (await import("../../cli/arguments/flags.js")).readSettingFlags(args);
  const [client] = operands;
  if (isClientName(client) && operands.length === 1) return { client, settings };
  throw new SurepatchError(
    "bad_argument",
    `It was not given just one of ${CLIENT_NAMES.join(", ")}.`,
    'Run "surepatch setup" again.',
  );
}

async function readInput(): Promise<string> {
  const chunks: Buffer[] = [];
  for await (const chunk of standardInput()) chunks.push(chunk);
  return Buffer.concat(chunks).toString();
}

/** The first state folder that can be written, which is the one that a write takes. */
async function usableState(given: string | undefined): Promise<StateFolder> {
  let failure: unknown;
  for (const state of stateFolders(given)) {
    try {
      await state.create();
      fs.accessSync(state.locks, fs.constants.W_OK);
      return state;
    } catch (error) {
      failure ??= error;
    }
  }
  throw failure;
}

async function keepTrouble(error: unknown, folder: string, stateDir: string | undefined): Promise<void> {
  const { cause, message, advice } = asRefusal(error);
  const words =
    cause === "cancelled"
      ? `A hook gave up after ${PATIENCE_MS / 1000} seconds, so some of the agent's edits may be missing or count as outside.`
      : `A hook could not record the agent's edits. ${message} ${wordsOf(advice, "shell")}`;
  try {
    noteTrouble(await usableState(stateDir), realPathOf(folder), { kind: "hook", message: words }, cause);
  } catch {
    // With no state folder there is nobody left to tell.
  }
}
