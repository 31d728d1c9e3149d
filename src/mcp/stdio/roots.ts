import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";
import type { Server } from "@modelcontextprotocol/sdk/server/index.js";

const ROOTS_TIMEOUT_MS = 5000;

/** The roots of a server that was given none. Empty where the only guess would lay a whole home or disk open. */
export async function discoverRoots(server: Server): Promise<string[]> {
  const named = await clientRoots(server);
  if (named.length > 0) return named.flatMap(localFolder);
  const project = process.env.CLAUDE_PROJECT_DIR;
  if (project) return isFolder(project) ? [project] : [];
  const here = process.cwd();
  const home = isFolder(os.homedir()) ? fs.realpathSync(os.homedir()) : undefined;
  return here === path.parse(here).root || here === home ? [] : [here];
}

async function clientRoots(server: Server): Promise<string[]> {
  if (!server.getClientCapabilities()?.roots) return [];
  const answer = await server.listRoots(undefined, { timeout: ROOTS_TIMEOUT_MS }).catch(() => undefined);
  return answer?.roots.map(({ uri }) => uri) ?? [];
}

function localFolder(uri: string): string[] {
  try {
    return [fileURLToPath(uri)].filter(isFolder);
  } catch {
    return [];
  }
}

const isFolder = (folder: string): boolean => fs.statSync(folder, { throwIfNoEntry: false })?.isDirectory() === true;
