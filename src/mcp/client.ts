/** What differs from one client to another: how much of a result it takes, and whether it shows the MCP App, a view of the diff. */

import {
  CLIENT_CAPABILITIES_META_KEY,
  CLIENT_INFO_META_KEY,
  type Resource,
  type Server,
  type ServerContext,
} from "@modelcontextprotocol/server";
import type { Operation } from "../operations/operation.js";
import { isRecord } from "../text/json.js";

export interface ClientTraits {
  /** What it calls itself. */
  name?: string;
  /** It drops the middle of a long result, and does not tell the server. */
  cutsResults: boolean;
  /** It takes the data for a view of each change. */
  showsApps: boolean;
}

/** How many bytes of JSON each text of a result may have, and the whole reply. */
export interface SizeLimits {
  text: number;
  reply: number;
}

export const DEFAULT_LIMITS: SizeLimits = { text: 40_000, reply: Infinity };
/** These clients cut at about 40,000 bytes, and a reply holds each text twice. */
const CUTTING_CLIENTS = ["codex-mcp-client", "gemini-cli-mcp-client"];
const CUTTING_LIMITS: SizeLimits = { text: 16_000, reply: 37_000 };

/** A client's account of itself, in the fields of `initialize`. */
interface ClientInfo {
  clientInfo?: unknown;
  capabilities?: unknown;
}

/** Who sent a request. The newest protocol says so in every request, and the older ones only in `initialize`. */
export function clientInfoOf(server: Server, { mcpReq }: ServerContext): ClientInfo {
  const envelope: Record<string, unknown> = mcpReq.envelope ?? {};
  return {
    clientInfo: envelope[CLIENT_INFO_META_KEY] ?? server.getClientVersion(),
    capabilities: envelope[CLIENT_CAPABILITIES_META_KEY] ?? server.getClientCapabilities(),
  };
}

export function traitsOf({ clientInfo, capabilities }: ClientInfo): ClientTraits {
  const name = isRecord(clientInfo) && typeof clientInfo.name === "string" ? clientInfo.name : undefined;
  const cutsResults = CUTTING_CLIENTS.some((each) => each === name);
  // Codex shows its model the whole reply, so a view's data would crowd out the result.
  return { name, cutsResults, showsApps: !cutsResults && declaresApps(capabilities) };
}

/** The limits on a client's results. A size that the user gave overrides the client's own. */
export function sizeLimitsFor({ cutsResults }: ClientTraits, maxTextSize: number | undefined): SizeLimits {
  if (maxTextSize !== undefined) return { text: maxTextSize, reply: Infinity };
  return cutsResults ? CUTTING_LIMITS : DEFAULT_LIMITS;
}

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
function declaresApps(capabilities: unknown): boolean {
  const extension =
    isRecord(capabilities) && isRecord(capabilities.extensions) && capabilities.extensions[APP_EXTENSION];
  return isRecord(extension) && (!Array.isArray(extension.mimeTypes) || extension.mimeTypes.includes(APP.mimeType));
}

export const loadApp = (): Promise<typeof import("../operations/call-view.js")> => import("../operations/call-view.js");
