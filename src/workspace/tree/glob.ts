/** Globs as a .gitignore file reads them, with `{a,b}` as a shell reads it. */

import nodePath, { type PlatformPath } from "node:path";
import ignore from "ignore";
import { SurepatchError } from "../../errors.js";
import { quote } from "../../text/phrases.js";

/** The innermost `{a,b}`. */
const ALTERNATIVES = /(?<!\\)\{([^{}]*,[^{}]*)\}/;
const MOST_ALTERNATIVES = 1000;

/**
 * Makes a test for names that are relative and have forward slashes. A folder's name may end in one.
 * A glob with no slash matches at any depth, one that matches a folder covers all in it, and `!GLOB` makes an exception.
 */
export function globMatcher(
  globs: string[],
  { ignoreCase }: { ignoreCase: boolean },
): (relativeName: string) => boolean {
  if (globs.length === 0) return () => false;
  const rules = ignore({ ignoreCase, allowRelativePaths: true }).add(
    globs.flatMap((glob) => withForwardSlashes(glob)).flatMap(rulesOf),
  );
  return (name) => name !== "" && name !== "." && rules.ignores(name.normalize("NFC"));
}

/**
 * The ways to read a glob, with `/` between folders. On Windows a `\` separates them too, unless it escapes a bracket,
 * and `app\[id]` may mean either. It throws for a glob that no name could match.
 */
export function withForwardSlashes(written: string, path: PlatformPath = nodePath): string[] {
  const isWindows = path.sep === "\\";
  const glob = (isWindows ? written.replace(/\\(?![[\]])/g, "/") : written).replace(/\/\.(?=\/|$)/g, "") || "/";
  // A network share starts with two slashes.
  if (glob.includes("//", isWindows ? 1 : 0) || /(?:^!?|\/)\.\.(?:\/|$)/.test(glob)) {
    const problem = `The glob ${quote(written)} has "//" or "..", and so would match nothing.`;
    throw new SurepatchError("bad_argument", problem, "Write the path without them.");
  }
  const separated = isWindows && !glob.includes("\\]") ? glob.replace(/(?<=[^/!])\\\[/g, "/[") : glob;
  return separated === glob ? [glob] : [glob, separated];
}

function rulesOf(written: string): string[] {
  // To .gitignore, "./x" matches nothing and "#x" is a comment. Nobody who types one as a glob means that.
  const glob = written
    .normalize("NFC")
    .replace(/^(!?)\.(?:\/+$|$)/, "$1*")
    .replace(/^#/, "\\#");
  const expanded = [glob, ...expand(glob)].map((each) => each.replace(/^(!?)\.\//, "$1/"));
  // Web frameworks have folders named like "[id]", so brackets also stand for themselves.
  return [...new Set(expanded.flatMap((each) => [each, each.replace(/(?<!\\)\[/g, "\\[")]))];
}

function expand(glob: string): string[] {
  // A shell's other ways to list alternatives: "@(a|b)" and "{1..3}".
  const globs = [
    glob
      .replace(/[@+]?\(([^()]*\|[^()]*)\)/g, (_, list: string) => `{${list.replaceAll("|", ",")}}`)
      .replace(/\{(\w)\.\.(\w)\}/g, "[$1-$2]"),
  ];
  const done: string[] = [];
  for (let next = globs.pop(); next !== undefined; next = globs.pop()) {
    const found = ALTERNATIVES.exec(next);
    if (!found?.[1]) done.push(next);
    else {
      const [head, tail] = [next.slice(0, found.index), next.slice(found.index + found[0].length)];
      for (const choice of found[1].split(",")) globs.push(head + choice + tail);
    }
    if (done.length + globs.length > MOST_ALTERNATIVES) {
      const problem = `The glob ${quote(glob)} has more than ${MOST_ALTERNATIVES} alternatives.`;
      throw new SurepatchError("bad_argument", problem, "Use fewer {a,b} groups, or a * in their place.");
    }
  }
  return done;
}
