/**
 * Where compiled code may be kept. Whoever can write there can run code as this user, outside any sandbox, since a hook
 * runs outside. A sandboxed agent can write in its project and in the temporary folders, so there is no cache there.
 */

import fs from "node:fs";
import os from "node:os";
import path from "node:path";

/** Makes the folder if need be. Undefined if there is no safe one, or the user has turned Node's caches off. */
export function cacheFolder(): string | undefined {
  if (process.env.NODE_DISABLE_COMPILE_CACHE) return undefined;
  try {
    const home = os.homedir();
    const usual = usualFolder(home);
    if (!path.isAbsolute(usual)) return undefined;
    const existing = [usual, ...foldersAbove(usual)].find((folder) => fs.existsSync(folder)) ?? usual;
    if (!isSafe(fs.realpathSync.native(existing), home)) return undefined;
    if (existing !== usual) fs.mkdirSync(usual, { recursive: true, mode: 0o700 });
    return usual;
  } catch {
    return undefined;
  }
}

function usualFolder(home: string): string {
  const { LOCALAPPDATA, XDG_CACHE_HOME } = process.env;
  switch (process.platform) {
    case "darwin":
      return path.join(home, "Library/Caches/surepatch");
    case "win32":
      return path.join(LOCALAPPDATA || path.join(home, "AppData/Local"), "surepatch/Cache");
    default:
      return path.join(XDG_CACHE_HOME || path.join(home, ".cache"), "surepatch");
  }
}

function foldersAbove(folder: string): string[] {
  const parent = path.dirname(folder);
  return parent === folder ? [] : [parent, ...foldersAbove(parent)];
}

/** `folder` is the real path of the cache's folder, or of the one in which that is to be made. */
function isSafe(folder: string, home: string): boolean {
  const real = (name: string): string => (fs.existsSync(name) ? fs.realpathSync.native(name) : name);
  const open = [process.cwd(), os.tmpdir(), "/tmp", "/var/tmp"].map(real);
  const realHome = real(home);
  // A home folder may be a repository of dotfiles, which is no project.
  const isProject = (each: string): boolean => each !== realHome && fs.existsSync(path.join(each, ".git"));
  const isExposed = [folder, ...foldersAbove(folder)].some((each) => open.includes(each) || isProject(each));
  return !isExposed && isPrivate(fs.statSync(folder));
}

/** Under `sudo`, the home folder may be another user's. Windows has no such bits, and keeps a profile private. */
function isPrivate({ uid, mode }: fs.Stats): boolean {
  return !process.geteuid || (uid === process.geteuid() && (mode & 0o022) === 0);
}
