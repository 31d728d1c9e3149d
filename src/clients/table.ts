/** What differs between the agent clients, as data. A hook loads this on every call, so it imports nothing heavy. */

import os from "node:os";
import path from "node:path";

export const CLIENT_NAMES = ["claude", "codex", "gemini", "opencode"] as const;
export type ClientName = (typeof CLIENT_NAMES)[number];

export const isClientName = (name: string | undefined): name is ClientName =>
  CLIENT_NAMES.some((each) => each === name);

/**
 * The point in an agent's work that an event stands for. A call that fails is `afterTool` too. `afterBatch` comes once
 * all the calls of one step have ended, and the person's own hooks for them.
 */
export type Moment = "prompt" | "beforeTool" | "afterTool" | "afterBatch" | "turnEnd";

/** Where a client keeps this user's settings. */
export interface SettingsFiles {
  /** The file that lists its MCP servers. */
  servers: string;
  /** The file that lists its hooks, or that is one. */
  hooks: string;
}

export interface Client {
  /** Its name in messages. */
  title: string;
  /** Honours the variables that move its folder. As for the client, an empty one counts as unset. */
  settingsFiles(env: NodeJS.ProcessEnv): SettingsFiles;
  /** The events for which `setup` registers the hook, by their `hook_event_name`. */
  events: Readonly<Record<string, Moment>>;
}

export const CLIENTS: Readonly<Record<ClientName, Client>> = {
  claude: {
    title: "Claude Code",
    settingsFiles: ({ CLAUDE_CONFIG_DIR }) => ({
      servers: path.resolve(CLAUDE_CONFIG_DIR || os.homedir(), ".claude.json"),
      hooks: path.resolve(CLAUDE_CONFIG_DIR || inHome(".claude"), "settings.json"),
    }),
    events: {
      UserPromptSubmit: "prompt",
      PreToolUse: "beforeTool",
      PostToolUse: "afterTool",
      PostToolUseFailure: "afterTool",
      PostToolBatch: "afterBatch",
      Stop: "turnEnd",
    },
  },
  codex: {
    title: "Codex",
    settingsFiles: ({ CODEX_HOME }) => inFolder(CODEX_HOME || inHome(".codex"), "config.toml", "hooks.json"),
    events: { UserPromptSubmit: "prompt", PreToolUse: "beforeTool", PostToolUse: "afterTool", Stop: "turnEnd" },
  },
  gemini: {
    title: "Gemini CLI",
    settingsFiles: ({ GEMINI_CLI_HOME }) =>
      inFolder(path.join(GEMINI_CLI_HOME || os.homedir(), ".gemini"), "settings.json", "settings.json"),
    events: { BeforeAgent: "prompt", BeforeTool: "beforeTool", AfterTool: "afterTool", AfterAgent: "turnEnd" },
  },
  // It has no hooks of this kind. `setup` writes a plugin that sends these events, with Claude Code's fields.
  opencode: {
    title: "opencode",
    settingsFiles: ({ OPENCODE_CONFIG_DIR, XDG_CONFIG_HOME }) =>
      inFolder(
        OPENCODE_CONFIG_DIR || path.join(XDG_CONFIG_HOME || inHome(".config"), "opencode"),
        "opencode.json",
        "plugins/surepatch.js",
      ),
    events: {
      "chat.message": "prompt",
      "tool.execute.before": "beforeTool",
      "tool.execute.after": "afterTool",
      "session.idle": "turnEnd",
    },
  },
};

const inHome = (name: string): string => path.join(os.homedir(), name);

const inFolder = (folder: string, servers: string, hooks: string): SettingsFiles => ({
  servers: path.resolve(folder, servers),
  hooks: path.resolve(folder, hooks),
});
