import fs from "node:fs";
import path from "node:path";
import type { Guard } from "./guard.js";

export interface Entry {
  file: string;
  isFile: boolean;
}

/** Everything below `folder` but folders and protected paths, shallowest first. Links are listed, not followed. */
export function* walk(guard: Guard, folder: string, enters = (_name: string): boolean => true): Generator<Entry> {
  const folders = [folder];
  for (const parent of folders) {
    for (const entry of fs.readdirSync(parent, { withFileTypes: true })) {
      const file = path.join(parent, entry.name);
      if (!guard.admits(file)) continue;
      if (!entry.isDirectory()) yield { file, isFile: entry.isFile() };
      else if (enters(entry.name)) folders.push(file);
    }
  }
}
