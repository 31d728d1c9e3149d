/**
 * Which paths may be touched: those inside the roots that `--protect` leaves. Where a glob can be read in two ways, both
 * are protected.
 */

import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { orAskTheUser, SurepatchError } from "../../errors.js";
import { isAscii } from "../../text/legacy.js";
import { quote } from "../../text/phrases.js";
import { exists, realPathOf, unlessFailing } from "../disk.js";
import { globMatcher, withForwardSlashes } from "./glob.js";
import {
  BACKUP_SUFFIX,
  below,
  foldersAbove,
  foldFully,
  isInside,
  isOfVersionControl,
  isUnsafeName,
  relativeName,
} from "./paths.js";
import { SystemNames } from "./system-names.js";

/** A root as someone spelt it, and as the system does. */
interface Spelling {
  spelt: string;
  real: string;
}

/** Decides which paths may be touched. It judges names alone: `Tree` looks at what kind of file has the name. */
export class Guard {
  /** The roots' real paths. */
  readonly roots: string[];
  /** Each way to spell a root, longest first, since a root may be a link inside another root. */
  private readonly spellings: Spelling[];
  private readonly ownPaths: string[];
  private readonly protectedIn: Map<string, (name: string) => boolean>;

  constructor(roots: string[], globs: string[], ownPaths: string[]) {
    const given = roots.map((root) => ({ spelt: path.resolve(root), real: realFolder(root) }));
    this.roots = given.map(({ real }) => real);
    this.spellings = [...given, ...this.roots.map((real) => ({ spelt: real, real }))].sort(
      (a, b) => b.spelt.length - a.spelt.length,
    );
    this.ownPaths = ownPaths.map((own) => foldFully(realPathOf(own)));
    this.protectedIn = protectedNames(globs, this.roots);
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

  /** The absolute path of `name` as the system spells it, if it may be touched. */
  resolve(name: string, base = this.base, names = new SystemNames(this.roots)): string {
    const absolute = absoluteOf(name, base);
    const root = absolute === undefined ? undefined : this.rootSpeltIn(absolute);
    if (!root || absolute === undefined) {
      const hint = `Use a path inside ${this.roots.join(" or ")}.`;
      throw new SurepatchError("outside_roots", `${name} is outside the allowed folders.`, hint);
    }
    const relative = below(root.spelt, absolute) ?? "";
    if (isUnsafeName(relative)) {
      throw new SurepatchError("bad_argument", `${quote(name)} is not a usable file name.`, "Use another name.");
    }
    const file = names.of(path.join(root.real, relative));
    if (this.admits(file)) return file;
    throw protectedPath(name);
  }

  /** Whether a real, absolute path is inside a root and not protected. */
  admits(file: string): boolean {
    const folded = foldFully(file);
    if (this.ownPaths.some((own) => isInside(own, folded))) return false;
    let inside = false;
    for (const [root, isProtected] of this.protectedIn) {
      if (!isInside(root, file)) continue;
      const name = relativeName(root, file);
      if (isOfVersionControl(name) || isProtected(name)) return false;
      inside = true;
    }
    return inside;
  }

  /** As `admits`, for the names in a folder that is admitted itself. What they have in common is worked out once. */
  admitsIn(folder: string): (name: string) => boolean {
    const folded = foldFully(folder);
    const ownNames = this.ownPaths.filter((own) => path.dirname(own) === folded).map((own) => path.basename(own));
    const tests = [...this.protectedIn].flatMap(([root, isProtected]) => {
      if (!isInside(root, folder)) return [];
      const prefix = root === folder ? "" : `${relativeName(root, folder)}/`;
      return (name: string) => isProtected(prefix + name);
    });
    const isOwn = (name: string): boolean => ownNames.length > 0 && ownNames.includes(foldFully(name));
    return (name) => !isOwn(name) && !isOfVersionControl(name) && !tests.some((isProtected) => isProtected(name));
  }

  /** The innermost root that holds `file`. */
  rootOf(file: string): string {
    return this.spellings.find(({ spelt, real }) => spelt === real && isInside(real, file))?.real ?? this.base;
  }

  /** A path may reach a root by a short name, in another case, or through a link above it, as the Mac's /tmp is. */
  private rootSpeltIn(file: string): Spelling | undefined {
    const known = this.spellings.find(({ spelt }) => isInside(spelt, file));
    // Looking up a path on a network share would send the user's credentials to whichever host it names.
    if (known || file.startsWith("\\\\")) return known;
    const names = new SystemNames([]);
    return [file, ...foldersAbove({ path: file, folder: path.parse(file).root })]
      .map((spelt) => ({ spelt, real: names.of(realPathOf(spelt)) }))
      .findLast(({ real }) => this.roots.includes(real));
  }
}

export const protectedPath = (name: string): SurepatchError =>
  new SurepatchError("protected_path", `${name} is protected.`, orAskTheUser("Leave it out", "edit it by other means"));

/** Models write "~/x", and "C:\\x" on any system. Unless such a folder is really there, neither is a relative path. */
function absoluteOf(name: string, base: string): string | undefined {
  const [, first] = /^(~|[A-Za-z]:)[\\/]/.exec(name) ?? [];
  if (first === undefined || path.isAbsolute(name) || exists(path.join(base, first))) return path.resolve(base, name);
  const home = first === "~" ? unlessFailing(os.homedir) : undefined;
  return home ? path.resolve(home, `./${name.slice(2)}`) : undefined;
}

/** The path of a root as the system spells it. */
export function realFolder(root: string): string {
  if (fs.statSync(root, { throwIfNoEntry: false })?.isDirectory())
    return new SystemNames([]).of(fs.realpathSync.native(root));
  throw new SurepatchError("missing_file", `The root ${root} is not a folder.`, "Name a folder that exists.");
}

/** For each of the real folders `roots`, a test for the names that are relative to it. */
function protectedNames(globs: string[], roots: string[]): Map<string, (name: string) => boolean> {
  const readings = globs.flatMap((glob) => withForwardSlashes(glob)).map((glob) => inEachRoot(glob, roots));
  return new Map(
    roots.map((root, i) => {
      if (globs.length === 0) return [root, () => false];
      const matches = matcherInAnyCase(readings.flatMap((each) => each[i] ?? []));
      // A name alone does not say whether it is a folder's, and "keys/" must protect the folder itself.
      const isProtected = (name: string): boolean =>
        name !== "." &&
        (matches(name) ||
          matches(`${name}/`) ||
          (BACKUP_SUFFIX.test(name) && isProtected(name.replace(BACKUP_SUFFIX, ""))));
      return [root, isProtected];
    }),
  );
}

/** Folding can change the number of letters, which a `?` counts. So a name is tried both as it is and folded. */
function matcherInAnyCase(globs: string[]): (name: string) => boolean {
  const asWritten = globMatcher(globs, { ignoreCase: true });
  const asFolded = globMatcher(globs.map(foldFully), { ignoreCase: true });
  const areAscii = globs.every(isAscii);
  return (name) => asWritten(name) || (!(areAscii && isAscii(name)) && asFolded(foldFully(name)));
}

/** A glob that starts with a slash is an absolute path if that reaches a root, and else is anchored at the roots. */
function inEachRoot(written: string, roots: string[]): string[][] {
  const [sign, glob] = written.startsWith("!") ? ["!", written.slice(1)] : ["", written];
  const signed = (globs: string[]): string[] => globs.map((each) => sign + each);
  const absolute = path.isAbsolute(glob) ? realParts(glob) : undefined;
  const reached = roots.map((root) => (absolute && mayBeAbsolute(glob, root) ? inRoot(absolute, partsOf(root)) : []));
  if (reached.some((globs) => globs.length > 0)) return reached.map(signed);
  return roots.map((root) => {
    // The glob may name its file by a short name or through a link, and a call by the real one.
    const [spelt, real] = [partsOf(root).concat(partsOf(glob)), realParts(glob, root)];
    return signed(spelt.join("/") === real.join("/") || sign ? [glob] : [glob, ...inRoot(real, partsOf(root))]);
  });
}

/** "/src" and "/*.pem" are meant for the top of the root, even where the root lies in /src. */
function mayBeAbsolute(glob: string, root: string): boolean {
  const [first = "", second] = partsOf(glob);
  return !first.includes("*") && (second !== undefined || realPathOf(glob) === root);
}

/** The parts of a glob from the top of the disk, with the system's names for those that exist. */
function realParts(glob: string, root?: string): string[] {
  // To Windows, an escape would be a separator.
  const [, plain = "", escaped = ""] = /^(.*?)((?:^|\/)[^/]*\\.*)?$/s.exec(glob) ?? [];
  const real = realPathOf(root === undefined ? plain || "/" : path.join(root, plain));
  return [...partsOf(real), ...escaped.split("/").filter(Boolean)];
}

const partsOf = (name: string): string[] =>
  name.split(path.isAbsolute(name) && !name.includes("/") ? path.sep : "/").filter((part) => part && part !== ".");

/** What is left of a glob once it has matched the folders down to a root. */
function inRoot(glob: string[], folders: string[]): string[] {
  const [[part, ...rest], [folder, ...inner]] = [glob, folders];
  if (part === undefined) return ["*"];
  if (folder === undefined) return [`/${glob.join("/")}`];
  if (part === "**") return [...inRoot(rest, folders), ...inRoot(glob, inner)];
  return part === folder || matcherInAnyCase([`/${part}`])(folder) ? inRoot(rest, inner) : [];
}
