/** Declares the MCP App, a view in which a client shows a result's diff. Its code loads only for a client that uses it. */

import type { Resource } from "@modelcontextprotocol/server";
import type { Operation } from "../operations/operation.js";
import { isRecord } from "../text/json.js";

export const APP_EXTENSION = "io.modelcontextprotocol/ui";

export const APP = {
  uri: "ui://surepatch/change",
  name: "change",
  title: "The change as a diff",
  mimeType: "text/html;profile=mcp-app",
  _meta: { ui: { prefersBorder: true } },
} satisfies Resource;

const TOOLS_WITH_A_DIFF = [
  "apply_patch",
  "validate_patch",
  "revert_patch",
  "replace_lines",
  "move_lines",
  "restore_backup",
  "generate_patch",
  "patch_history",
];

/** Whether the app can show this tool's results. */
export const hasView = ({ name }: Operation): boolean => TOOLS_WITH_A_DIFF.includes(name);

/** Whether a client's capabilities say that it can show the app. */
export function declaresApps(capabilities: unknown): boolean {
  const extension =
    isRecord(capabilities) && isRecord(capabilities.extensions) && capabilities.extensions[APP_EXTENSION];
  return isRecord(extension) && (!Array.isArray(extension.mimeTypes) || extension.mimeTypes.includes(APP.mimeType));
}

export const loadApp = (): Promise<typeof import("../operations/call-view.js")> => import("../operations/call-view.js");
