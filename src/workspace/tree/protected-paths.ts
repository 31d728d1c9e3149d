/** What the globs of `--protect` mean inside each root. Where a glob can be read in two ways, both are protected. */

import path from "node:path";
import { realPathOf } from "../disk.js";
import { globMatcher, withForwardSlashes } from "./glob.js";
import { BACKUP_SUFFIX } from "./paths.js";

/** For each of the real folders `roots`, a test for the names that are relative to it. */
export function protectedNames(globs: string[], roots: string[]): Map<string, (name: string) => boolean> {
  const readings = globs.flatMap((glob) => withForwardSlashes(glob)).map((glob) => inEachRoot(glob, roots));
  return new Map(
    roots.map((root, i) => {
      const matches = globMatcher(
        readings.flatMap((each) => each[i] ?? []),
        { ignoreCase: true },
      );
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
  return part === folder || globMatcher([`/${part}`], { ignoreCase: true })(folder) ? inRoot(rest, inner) : [];
}
