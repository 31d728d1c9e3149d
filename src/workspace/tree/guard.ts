import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { SurepatchError } from "../../errors.js";
import { quote } from "../../text/phrases.js";
import { exists, realPathOf, unlessFailing } from "../disk.js";
import { globMatcher } from "./glob.js";
import { below, foldName, isInGitFolder, isInside, isUnsafeName, relativeName } from "./paths.js";

/** Decides which paths may be touched. It judges names alone: `Tree` looks at what is on the disk. */
export class Guard {
  /** The roots' real paths. */
  readonly roots: string[];
  /** Each way to spell a root, longest first, since a root may be a link inside another root. */
  private readonly spellings: { spelt: string; real: string }[];
  private readonly ownPaths: string[];
  private readonly isProtected: (name: string) => boolean;

  constructor(roots: string[], globs: string[], ownPaths: string[]) {
    const given = roots.map((root) => ({ spelt: path.resolve(root), real: realFolder(root) }));
    this.roots = given.map(({ real }) => real);
    this.spellings = [...given, ...this.roots.map((real) => ({ spelt: real, real }))].sort(
      (a, b) => b.spelt.length - a.spelt.length,
    );
    this.ownPaths = ownPaths.map((own) => foldName(realPathOf(own)));
    const relativeGlobs = globs.flatMap((glob) => (path.isAbsolute(glob) ? this.fromRoots(glob) : glob));
    const matches = globMatcher(relativeGlobs, { ignoreCase: true });
    // A name alone does not say whether it is a folder's, and "keys/" must protect the folder itself.
    this.isProtected = (name) => name !== "." && (matches(name) || matches(`${name}/`));
  }

  /** The folder against which relative paths resolve, unless a call names another. */
  get base(): string {
    const [first] = this.roots;
    if (first !== undefined) return first;
    throw new SurepatchError(
      "outside_roots",
      "The server has no root: it was given no folder, and started in / or the home folder.",
      "Name the project's folder in the client's configuration, as in \"surepatch serve /path/to/project\".",
    );
  }

  /** The real, absolute path of `name`, if it may be touched. */
  resolve(name: string, base = this.base): string {
    const absolute = absoluteOf(name, base);
    const root = this.spellings.find(({ spelt }) => absolute !== undefined && isInside(spelt, absolute));
    if (!root || absolute === undefined) {
      const hint = `Use a path inside ${this.roots.join(" or ")}.`;
      throw new SurepatchError("outside_roots", `${name} is outside the allowed folders.`, hint);
    }
    const relative = below(root.spelt, absolute) ?? "";
    if (isUnsafeName(relative)) {
      throw new SurepatchError("bad_argument", `${quote(name)} is not a usable file name.`, "Use another name.");
    }
    const file = root.spelt === root.real ? absolute : path.join(root.real, relative);
    if (this.admits(file)) return file;
    throw new SurepatchError("protected_path", `${name} is protected.`, "Leave it out, or ask the user to change it.");
  }

  /** Whether a real, absolute path is inside a root and not protected. */
  admits(file: string): boolean {
    const folded = foldName(file);
    if (this.ownPaths.some((own) => isInside(own, folded))) return false;
    let inside = false;
    for (const root of this.roots) {
      if (!isInside(root, file)) continue;
      const name = relativeName(root, file);
      if (isInGitFolder(name) || this.isProtected(name)) return false;
      inside = true;
    }
    return inside;
  }

  /** The innermost root that holds `file`. */
  rootOf(file: string): string {
    return this.spellings.find(({ spelt, real }) => spelt === real && isInside(real, file))?.real ?? this.base;
  }

  /** A glob that starts with a slash is an absolute path inside a root, or else is anchored at the roots. */
  private fromRoots(glob: string): string[] {
    const inRoots = this.spellings.flatMap(({ spelt }) => (isInside(spelt, glob) ? relativeName(spelt, glob) : []));
    return inRoots.length > 0 ? inRoots.map((relative) => (relative === "." ? "*" : `/${relative}`)) : [glob];
  }
}

/** Models write "~/x", and "C:\\x" on any system. Unless such a folder is really there, neither is a relative path. */
function absoluteOf(name: string, base: string): string | undefined {
  const [, first] = /^(~|[A-Za-z]:)[\\/]/.exec(name) ?? [];
  if (first === undefined || path.isAbsolute(name) || exists(path.join(base, first))) return path.resolve(base, name);
  const home = first === "~" ? unlessFailing(os.homedir) : undefined;
  return home ? path.resolve(home, `./${name.slice(2)}`) : undefined;
}

function realFolder(root: string): string {
  if (fs.statSync(root, { throwIfNoEntry: false })?.isDirectory()) return fs.realpathSync.native(root);
  throw new SurepatchError("missing_file", `The root ${root} is not a folder.`, "Name a folder that exists.");
}
