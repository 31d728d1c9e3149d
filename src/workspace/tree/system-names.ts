/** One file can be reached under several names: in another letter case or Unicode form, or by a short name. */

import fs from "node:fs";
import path from "node:path";
import { isAscii } from "../../text/legacy.js";
import { namesIn, tryStatOf, unlessFailing } from "../disk.js";
import { foldFully, foldName } from "./paths.js";

interface NamedPath {
  file: string;
  kind: "folder" | "missing" | "other";
}

/** Gives each path of one call the name that the system has for it. No link below a root is followed. */
export class SystemNames {
  private readonly found: Map<string, NamedPath>;
  /** The first spelling of each path that does not exist yet, by its folded name. */
  private readonly missing = new Map<string, string>();
  /** The folders that have been seen to tell letter case apart. Their files have no other names, and need no look-up. */
  private readonly caseSensitive = new Set<string>();

  /** `roots` have their real names already. */
  constructor(roots: string[]) {
    this.found = new Map(roots.map((file) => [file, { file, kind: "folder" }]));
  }

  /** `file` is absolute. A part that does not exist keeps the spelling in which it was first asked for. */
  of(file: string): string {
    return this.caseSensitive.has(path.dirname(file)) ? file : this.find(file).file;
  }

  private find(file: string): NamedPath {
    const found = this.found.get(file) ?? this.lookUp(file);
    this.found.set(file, found).set(found.file, found);
    return found;
  }

  private lookUp(spelt: string): NamedPath {
    const parent = path.dirname(spelt);
    if (parent === spelt) return { file: spelt, kind: "folder" };
    const folder = this.find(parent);
    if (folder.kind === "other") return { file: spelt, kind: "other" };
    const file = folder.file === parent ? spelt : path.join(folder.file, path.basename(spelt));
    // What cannot be looked up here is refused, with its reason, when it is read.
    const stats = folder.kind === "folder" ? tryStatOf(file) : undefined;
    if (!stats) return { file: this.firstSpelling(file), kind: "missing" };
    if (stats.isSymbolicLink()) return { file, kind: "other" };
    const kind = stats.isDirectory() ? "folder" : "other";
    if (process.platform !== "linux" || mayHaveOtherCase(file)) return { file: withSystemName(file), kind };
    this.caseSensitive.add(folder.file);
    return { file, kind };
  }

  private firstSpelling(file: string): string {
    const first = this.missing.get(foldName(file));
    if (first === undefined) this.missing.set(foldName(file), file);
    return first !== undefined && isCaseBlind(path.dirname(file)) ? first : file;
  }
}

/** Whether names in a folder, which need not exist yet, are the same in any letter case. */
export function isCaseBlind(folder: string): boolean {
  const names = new Set(unlessFailing(() => namesIn(folder)));
  const sample = [...names].find((name) => /^[ -~]+$/.test(name) && !names.has(inOtherCase(name)));
  if (sample !== undefined) return tryStatOf(path.join(folder, inOtherCase(sample))) !== undefined;
  return path.dirname(folder) !== folder && isCaseBlind(path.dirname(folder));
}

/** `file` exists and is no link. Only its last part is looked up. */
function withSystemName(file: string): string {
  const [folder, spelt] = [path.dirname(file), path.basename(file)];
  const name = process.platform === "linux" ? listedName(folder, spelt) : nameInRealPath(file);
  // Only Windows has short names. Elsewhere a quite different name could only be that of another hard link.
  const isSame = process.platform === "win32" || foldFully(name ?? "") === foldFully(spelt);
  return name && name !== spelt && isSame ? path.join(folder, name) : file;
}

const nameInRealPath = (file: string): string | undefined =>
  unlessFailing(() => path.basename(fs.realpathSync.native(file)));

/** Linux's `realpath` leaves the case as it was given, even on exFAT or in a folder that Windows or a Mac shares. */
function listedName(folder: string, spelt: string): string | undefined {
  if (inOtherCase(spelt) === spelt || !tryStatOf(path.join(folder, inOtherCase(spelt)))) return spelt;
  const names = unlessFailing(() => namesIn(folder)) ?? [];
  return names.includes(spelt) ? spelt : names.find((name) => foldFully(name) === foldFully(spelt));
}

/** False only if the file's name is ASCII, has letters, and in the other case names nothing. */
const mayHaveOtherCase = (file: string): boolean =>
  !isAscii(path.basename(file)) ||
  tryStatOf(path.join(path.dirname(file), inOtherCase(path.basename(file)))) !== undefined;

const inOtherCase = (name: string): string => (name === name.toLowerCase() ? name.toUpperCase() : name.toLowerCase());
