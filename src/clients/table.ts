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

/** What a client's tools do to files. One that is not listed here, such as its shell, may change any. */
export interface Tools {
  /** Fits our own tools, and captures the name that the server gives them. */
  ours: RegExp;
  /** Those that edit, each with the argument that holds a file's name, or a `*** Begin Patch` that names some. */
  editors: Readonly<Record<string, string>>;
  /** Those that only read, wait for the person, or start or await a subagent, whose own calls have hooks too. */
  harmless: RegExp;
}

export interface Client {
  /** Its name in messages. */
  title: string;
  /** Honours the variables that move its folder. As for the client, an empty one counts as unset. */
  settingsFiles(env: NodeJS.ProcessEnv): SettingsFiles;
  /** The events for which `setup` registers the hook, by their `hook_event_name`. */
  events: Readonly<Record<string, Moment>>;
  /**
   * A command that is still open when its turn ends was most likely denied. Not so in Codex, where one may go on running,
   * nor in Claude Code, where the end of its batch tells of a denial.
   */
  leavesDeniedCallsOpen?: boolean;
  tools: Tools;
}

/** Fits each of the names, which are patterns with spaces between them. */
const anyOf = (...names: string[]): RegExp => new RegExp(`^(?:${names.join(" ").replaceAll(" ", "|")})$`);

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
    tools: {
      ours: /^mcp__(?:plugin_surepatch_)?surepatch__(\w+)$/,
      editors: { Edit: "file_path", MultiEdit: "file_path", Write: "file_path", NotebookEdit: "notebook_path" },
      harmless: anyOf(
        "Read Glob Grep LS LSP NotebookRead WebFetch WebSearch ToolSearch Skill \\w+McpResources?Tool Todo\\w+ Cron\\w+",
        "Agent Task\\w* Workflow SendMessage BashOutput KillShell AskUserQuestion \\w+PlanMode \\w+Worktree",
      ),
    },
  },
  codex: {
    title: "Codex",
    settingsFiles: ({ CODEX_HOME }) => inFolder(CODEX_HOME || inHome(".codex"), "config.toml", "hooks.json"),
    events: { UserPromptSubmit: "prompt", PreToolUse: "beforeTool", PostToolUse: "afterTool", Stop: "turnEnd" },
    tools: {
      ours: /^mcp__surepatch__(\w+)$/,
      editors: { apply_patch: "command" },
      harmless: anyOf(
        "view_image web_search tool_search update_plan request_user_input \\w+_mcp_resource\\w*",
        "collaboration\\w+ (?:spawn|wait|resume|close)_agent send_input",
      ),
    },
  },
  gemini: {
    title: "Gemini CLI",
    settingsFiles: ({ GEMINI_CLI_HOME }) =>
      inFolder(path.join(GEMINI_CLI_HOME || os.homedir(), ".gemini"), "settings.json", "settings.json"),
    events: { BeforeAgent: "prompt", BeforeTool: "beforeTool", AfterTool: "afterTool", AfterAgent: "turnEnd" },
    leavesDeniedCallsOpen: true,
    tools: {
      ours: /^mcp_surepatch_(\w+)$/,
      editors: { replace: "file_path", write_file: "file_path" },
      harmless: anyOf(
        "read_\\w+ list_\\w+ glob grep_search search_file_content google_web_search web_fetch get_internal_docs",
        "write_todos update_topic activate_skill ask_user \\w+_plan_mode invoke_agent complete_task",
      ),
    },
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
    leavesDeniedCallsOpen: true,
    tools: {
      ours: /^surepatch_(\w+)$/,
      editors: { edit: "filePath", multiedit: "filePath", write: "filePath", apply_patch: "patchText" },
      harmless: anyOf("read glob grep list lsp webfetch websearch codesearch todo\\w+ skill question plan_\\w+ task"),
    },
  },
};

const inHome = (name: string): string => path.join(os.homedir(), name);

const inFolder = (folder: string, servers: string, hooks: string): SettingsFiles => ({
  servers: path.resolve(folder, servers),
  hooks: path.resolve(folder, hooks),
});
