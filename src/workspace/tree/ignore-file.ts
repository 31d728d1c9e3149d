/** The patterns of one `.gitignore` or `info/exclude`. */

import ignore, { type Ignore } from "ignore";
import { literalPattern } from "../../text/literal-search.js";
import { unlessFailing } from "../disk.js";
import { relativeName } from "./paths.js";
import { reread } from "./tree.js";

export class IgnoreFile {
  private constructor(
    /** The folder that the patterns are relative to. */
    private readonly folder: string,
    private readonly patterns: Ignore,
    /** It matches every name that a pattern does, and is much quicker to ask than `ignore`. */
    private readonly mayMatch: RegExp,
  ) {}

  /** Undefined if the file cannot be read, or has no pattern. */
  static read(file: string, folder: string, ignoreCase: boolean): IgnoreFile | undefined {
    const text = unlessFailing(() => reread(file)?.bytes.toString()) ?? "";
    const lines = text.split("\n").filter((line) => !/^\ufeff?(?:#|\r?$)/.test(line));
    if (lines.length === 0) return undefined;
    const mayMatch = new RegExp(lines.map(neededText).map(literalPattern).join("|"), ignoreCase ? "i" : "");
    return new IgnoreFile(folder, noPatterns(ignoreCase).add(text), mayMatch);
  }

  /** True if the patterns ignore a path, false if they make an exception of it, and else undefined. */
  verdictOn(file: string, isFolder: boolean): boolean | undefined {
    const name = relativeName(this.folder, file);
    if (!this.mayMatch.test(name)) return undefined;
    const { ignored, unignored } = this.patterns.test(isFolder ? `${name}/` : name);
    return ignored || unignored ? ignored : undefined;
  }

  /** To `ignore`, all in an ignored folder is ignored. But an inner .gitignore may have included that folder again. */
  including(folder: string): IgnoreFile {
    if (!this.verdictOn(folder, true)) return this;
    const exception = `!/${relativeName(this.folder, folder).replace(/[\\*?[\] ]/g, "\\$&")}/`;
    const patterns = noPatterns(this.mayMatch.ignoreCase).add(this.patterns).add(exception);
    return new IgnoreFile(this.folder, patterns, this.mayMatch);
  }
}

const noPatterns = (ignoreCase: boolean): Ignore => ignore({ ignoreCase, allowRelativePaths: true });

/** The longest text that is in every name which a pattern matches: `.py` for `*.py[cod]`, and none for `*`. */
function neededText(pattern: string): string {
  const pieces = pattern.replace(/\[.*\]/s, "*").split(/[\s!*/?[\\]/);
  return pieces.reduce((longest, piece) => (piece.length > longest.length ? piece : longest));
}
