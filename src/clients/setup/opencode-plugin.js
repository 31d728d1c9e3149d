// Written by "surepatch setup opencode". Run that again to update this file, or with --remove to delete it.
// It tells surepatch of each prompt and each call of a tool, so that the agent's edits can be seen and undone.
import { execFile } from "node:child_process";

const [PROGRAM, ...ARGUMENTS] = ["surepatch", "hook", "opencode"];
/** opencode would wait for a plugin for ever. */
const TIME_LIMIT_MS = 10_000;

/** Answers with the hook's words for the model, if it has any. It never fails, since that would stop the agent. */
function runHook(event) {
  return new Promise((resolve) => {
    const options = { timeout: TIME_LIMIT_MS, killSignal: "SIGKILL", windowsHide: true };
    const hook = execFile(PROGRAM, ARGUMENTS, options, (_error, stdout) => resolve(stdout));
    hook.stdin.on("error", () => {});
    hook.stdin.end(JSON.stringify(event));
  })
    .then((stdout) => JSON.parse(stdout).hookSpecificOutput.additionalContext)
    .catch(() => undefined);
}

export const Surepatch = async ({ directory }) => {
  /** A subagent has a session of its own, but its work belongs to the session that started it. */
  const parents = new Map();
  /** The latest prompt of each session. */
  const prompts = new Map();
  const openCalls = new Map();
  /** opencode does not wait for `event`, so the next hook waits for the one that was run from there. */
  let unawaited = Promise.resolve();

  const topOf = (session) => (parents.has(session) ? topOf(parents.get(session)) : session);

  function send(hook_event_name, session, fields) {
    const session_id = topOf(session);
    const event = { hook_event_name, session_id, prompt_id: prompts.get(session_id), cwd: directory, ...fields };
    return unawaited.then(() => runHook(event));
  }

  /** A call's id is unique only within its session. */
  const idOf = ({ sessionID, callID }) => (parents.has(sessionID) ? `${sessionID}/${callID}` : callID);
  const keyOf = ({ sessionID, callID }) => `${sessionID}/${callID}`;

  function close(call) {
    const fields = openCalls.get(keyOf(call)) ?? {
      tool_name: call.tool,
      tool_input: call.args,
      tool_use_id: idOf(call),
    };
    openCalls.delete(keyOf(call));
    return send("tool.execute.after", call.sessionID, fields);
  }

  return {
    async "chat.message"({ sessionID }, { message, parts }) {
      const persons = parts.filter((part) => !part.synthetic);
      if (parents.has(sessionID) || persons.length === 0) return;
      prompts.set(sessionID, message.id);
      await send("chat.message", sessionID, { prompt: persons.flatMap((part) => part.text ?? []).join("\n") });
    },

    async "tool.execute.before"(call, { args }) {
      // A subagent that is taken up again is not created again.
      const resumed = call.tool === "task" ? args?.task_id : undefined;
      if (resumed && resumed !== topOf(call.sessionID)) parents.set(resumed, topOf(call.sessionID));
      const fields = { tool_name: call.tool, tool_input: args, tool_use_id: idOf(call) };
      openCalls.set(keyOf(call), fields);
      await send("tool.execute.before", call.sessionID, fields);
    },

    async "tool.execute.after"(call, result) {
      const words = await close(call);
      if (!words) return;
      if (typeof result?.output === "string") result.output += `\n\n${words}`;
      else result?.content?.push({ type: "text", text: words });
    },

    async event({ event: { type, properties } }) {
      const { info, part, sessionID } = properties ?? {};
      if (type === "session.created" && info.parentID) parents.set(info.id, info.parentID);
      // A call that fails gets no "tool.execute.after".
      const hasFailed = type === "message.part.updated" && part.state?.status === "error";
      if (hasFailed && openCalls.has(keyOf(part))) unawaited = close(part);
      if (type === "session.idle" && !parents.has(sessionID)) unawaited = send(type, sessionID);
      await unawaited;
    },
  };
};
