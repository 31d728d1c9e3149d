/** Rules on the spelling of paths. They take the platform's path module, so that any system can test them all. */

import nodePath, { type PlatformPath } from "node:path";
import { isAscii } from "../../text/legacy.js";

/** Characters that HFS+ ignores in a name. */
const IGNORABLE = /[\u200c-\u200f\u202a-\u202e\u206a-\u206f\ufeff]/g;
/** NTFS ignores trailing dots and spaces, has short names such as `GIT~1`, and takes `:` to start a stream. */
const VERSION_CONTROL = /(?:^|[\\/])(?:\.(?:git|hg|svn|jj)|(?:git|hg|svn|jj)~1)[. ]*(?:$|[:\\/])/;
const WINDOWS_ALIAS = /[:<>"|?*]|[. ]$|^(?:con|conin\$|conout\$|prn|aux|nul|(?:com|lpt)[\d¹²³]) *(?:\.|$)/i;

/** What a backup's name has beyond that of its file. */
export const BACKUP_SUFFIX = /\.backup\.\d{8}_\d{6}(?:_\d+)?$/i;

/** The part of `file` below `folder`, or undefined when it is not inside. Both are absolute and normal. */
export function below(folder: string, file: string, path: PlatformPath = nodePath): string | undefined {
  const start = file.slice(0, folder.length);
  if (start !== folder && (path.sep === "/" || start.toLowerCase() !== folder.toLowerCase())) return undefined;
  if (file.length === folder.length || folder.endsWith(path.sep)) return file.slice(folder.length);
  return file[folder.length] === path.sep ? file.slice(folder.length + 1) : undefined;
}

/** Whether `file` is `folder`, or lies below it. */
export const isInside = (folder: string, file: string): boolean => below(folder, file) !== undefined;

/** The folders between a file and `folder`, innermost first. */
export function foldersAbove({ path: file, folder: limit }: { path: string; folder: string }): string[] {
  const folders: string[] = [];
  for (let folder = nodePath.dirname(file); folder.length > limit.length; folder = nodePath.dirname(folder)) {
    folders.push(folder);
  }
  return folders;
}

/** What a file system that is blind to case and Unicode form would take the name for. */
export const foldName = (name: string): string => name.normalize("NFC").toLowerCase();

/**
 * As `foldName`, but as far as any system goes. To a Mac, "ſecrets" is "secrets" and "conﬁg" is "config". Windows tells
 * those apart, so this is for guards, and for names that the system has shown to be one.
 */
export function foldFully(name: string): string {
  if (isAscii(name)) return name.toLowerCase();
  const lowered = name.replace(IGNORABLE, "").normalize("NFD").toLowerCase();
  // By way of its capital, a letter gets its plain form. Only the Turkish "ı" would become another letter.
  return lowered.replace(/[^ı]/gu, (letter) => letter.toUpperCase().toLowerCase()).normalize("NFC");
}

/** Whether some folder of one list is, or lies in, a folder of the other. */
export const shareFiles = (a: string[], b: string[]): boolean =>
  a.map(foldName).some((one) => b.map(foldName).some((other) => isInside(one, other) || isInside(other, one)));

/** As results and patches write a path: relative to `base`, with forward slashes. */
export function relativeName(base: string, file: string, path: PlatformPath = nodePath): string {
  const name = (below(base, file, path) ?? path.relative(base, file)) || ".";
  return path.sep === "/" ? name : name.replaceAll(path.sep, "/");
}

/** Whether any file system would take a part of the name for `.git`, `.hg`, `.svn` or `.jj`. */
export const isOfVersionControl = (relative: string): boolean => VERSION_CONTROL.test(foldFully(relative));

/** Whether the system would take the name for a device, a stream or another file. */
export function isUnsafeName(relative: string, path: PlatformPath = nodePath): boolean {
  if (relative.includes("\0") || !relative.isWellFormed()) return true;
  return path.sep === "\\" && relative.split("\\").some((part) => WINDOWS_ALIAS.test(part));
}
