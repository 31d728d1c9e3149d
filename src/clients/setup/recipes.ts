/** How each client's settings spell a server, a hook and a permission. Where those files are is in ../table.ts. */

import type { ClientName, Moment } from "../table.js";
import type { HookShell } from "./command-line.js";
import type { Dialect } from "./json-file.js";
import type { KeyPath } from "./settings-file.js";

/** A hook gives up by itself long before this. */
const HOOK_SECONDS = 30;

export interface Recipe {
  /** What its JSON files may hold beyond plain JSON. */
  dialect: Dialect;
  /** Where the server's entry is. */
  server: KeyPath;
  /** The fields of that entry which start the server. */
  launch(words: string[]): Record<string, unknown>;
  /** More fields, each written only if the entry has none of its name. */
  defaults?: Record<string, unknown>;
  /** The field that lists the variables which the server gets, where the client hides all others. */
  passedVariables?: string;
  /** What `--allow` writes: fields of the server's entry, or a rule in a list beside the hooks. */
  allow?: { fields?: Record<string, unknown>; rule?: { list: KeyPath; text: string } };
  /** How its list of hooks is written. A client that has no such list gets a plugin. */
  hooks?: {
    windowsShell: HookShell;
    /** It blocks the agent on any status above 1, such as the 127 of `sh` once Node has been moved. */
    blocksOnFailure?: boolean;
    /** The fields of a hook beside its command. */
    fields: Record<string, unknown>;
    /** The fields of the group that holds it. */
    group?: Partial<Record<Moment, Record<string, unknown>>>;
  };
  /** What the person must still do. */
  steps?: string[];
  /** What the person must do too, if their settings have this value. */
  obstacles?: { file: "servers" | "hooks"; path: KeyPath; value: unknown; step: string }[];
  /** What the client has of its own, that knows only of edits by its own tools. */
  blindSpots: string;
}

const commandAndArgs = ([command, ...args]: string[]): Record<string, unknown> => ({ command, args });

export const RECIPES: Readonly<Record<ClientName, Recipe>> = {
  claude: {
    dialect: {},
    server: ["mcpServers", "surepatch"],
    launch: commandAndArgs,
    // Without `alwaysLoad`, the model sees the tools only when it searches for them.
    defaults: { type: "stdio", alwaysLoad: true },
    allow: { rule: { list: ["permissions", "allow"], text: "mcp__surepatch" } },
    // On Windows its shell is Git Bash or PowerShell, by what is installed.
    hooks: { windowsShell: "none", fields: { timeout: HOOK_SECONDS } },
    obstacles: [
      { file: "hooks", path: ["disableAllHooks"], value: true, step: "Take out disableAllHooks, or no hook runs." },
      {
        file: "hooks",
        path: ["enabledPlugins", "surepatch@surepatch"],
        value: true,
        step: 'Run "claude plugin uninstall surepatch@surepatch". The plugin adds a second server, which lacks your flags.',
      },
    ],
    blindSpots: "rewind and your Edit|Write hooks",
  },
  codex: {
    dialect: {},
    server: ["mcp_servers", "surepatch"],
    launch: commandAndArgs,
    // Without `required`, Codex may ask the model before the server has listed its tools.
    defaults: { required: true },
    passedVariables: "env_vars",
    allow: { fields: { default_tools_approval_mode: "approve" } },
    hooks: { windowsShell: "powershell", fields: { timeout: HOOK_SECONDS } },
    steps: ["In Codex, type /hooks and trust surepatch's hooks. Until then it skips them without a word."],
    obstacles: [
      { file: "servers", path: ["features", "hooks"], value: false, step: "Turn on features.hooks, or no hook runs." },
    ],
    blindSpots: "rewind and your Edit|Write hooks",
  },
  gemini: {
    dialect: { comments: true },
    server: ["mcpServers", "surepatch"],
    launch: commandAndArgs,
    allow: { fields: { trust: true } },
    hooks: {
      windowsShell: "powershell",
      blocksOnFailure: true,
      fields: { name: "surepatch", timeout: HOOK_SECONDS * 1000 },
      // Ours then waits for the person's hooks, such as a formatter.
      group: { afterTool: { sequential: true } },
    },
    steps: ["Trust your project's folder when Gemini CLI asks. It starts the server only in a trusted one."],
    obstacles: [
      {
        file: "hooks",
        path: ["hooksConfig", "enabled"],
        value: false,
        step: "Turn on hooksConfig.enabled, or no hook runs.",
      },
    ],
    blindSpots: "rewind and your replace|write_file hooks",
  },
  opencode: {
    dialect: { comments: true, trailingCommas: true },
    server: ["mcp", "surepatch"],
    launch: (command) => ({ type: "local", command }),
    blindSpots: "formatters and your hooks on edit and write",
  },
};
