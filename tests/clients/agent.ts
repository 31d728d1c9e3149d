/** A scripted agent, whose events go to the built hook in the form that its client gives them. */

import { expect } from "vitest";
import { shell } from "../support/processes.js";

const envelope = (name) => `*** Begin Patch\n*** Update File: ${name}\n@@\n-old\n+new\n*** End Patch\n`;

export const FORMS = {
  claude: {
    events: ["UserPromptSubmit", "PreToolUse", "PostToolUse", "Stop"],
    turn: "prompt_id",
    shell: "Bash",
    editor: (file_path) => ["Edit", { file_path }],
    ours: "mcp__surepatch__apply_patch",
    subagent: "Agent",
  },
  codex: {
    events: ["UserPromptSubmit", "PreToolUse", "PostToolUse", "Stop"],
    turn: "turn_id",
    shell: "Bash",
    editor: (name) => ["apply_patch", { command: envelope(name) }],
    ours: "mcp__surepatch__apply_patch",
    subagent: "collaborationwait_agent",
  },
  gemini: {
    events: ["BeforeAgent", "BeforeTool", "AfterTool", "AfterAgent"],
    shell: "run_shell_command",
    editor: (file_path) => ["replace", { file_path }],
    ours: "mcp_surepatch_apply_patch",
    subagent: "invoke_agent",
  },
  opencode: {
    events: ["chat.message", "tool.execute.before", "tool.execute.after", "session.idle"],
    turn: "prompt_id",
    shell: "bash",
    editor: (filePath) => ["edit", { filePath }],
    ours: "surepatch_apply_patch",
    subagent: "task",
  },
};

export function agent(w, { client = "claude", session = "session-1", flags = [], env = {} } = {}) {
  const form = FORMS[client];
  const [onPrompt, before, after, onEnd] = form.events;
  let [turn, count] = ["", 0];

  /** Answers with what the model is told. */
  function send(hook_event_name, fields = {}) {
    const event = {
      hook_event_name,
      session_id: session,
      cwd: w.root,
      ...(form.turn && { [form.turn]: turn }),
      ...fields,
    };
    const { status, out, err } = shell(w, ["hook", client, ...flags], JSON.stringify(event), env);
    expect([status, err]).toEqual([0, ""]);
    return out === "" ? "" : JSON.parse(out).hookSpecificOutput.additionalContext;
  }

  /** Opens a call. `close` sends the event after it, and `endBatch` the one that only Claude Code has. */
  function open(tool_name, tool_input, fields = {}) {
    const call = { tool_name, tool_input, ...(form.turn && { tool_use_id: `call-${++count}` }), ...fields };
    send(before, call);
    const endBatch = () => (client === "claude" ? send("PostToolBatch", { tool_calls: [call] }) : "");
    return { id: call.tool_use_id, close: () => send(after, call), endBatch };
  }

  function during(call, work) {
    work();
    return call.close() + call.endBatch();
  }

  return {
    form,
    open,
    prompt(prompt, fields = {}) {
      turn = `${session}-turn-${++count}`;
      send(onPrompt, { prompt, ...fields });
    },
    end: () => send(onEnd),
    ask: (command, fields = {}) => open(form.shell, { command }, fields),
    run: (command, work, fields = {}) => during(open(form.shell, { command }, fields), work),
    edit: (name, work) => during(open(...form.editor(name)), work),
  };
}
