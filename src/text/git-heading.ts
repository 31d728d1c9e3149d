import type { Lines } from "./lines.js";

/** git's default rule for a heading: the last line above the hunk that starts with a letter, `_` or `$`. */
export const mayBeGitHeading = (lines: Lines, line: number): boolean =>
  /[A-Za-z_$]/.test(String.fromCharCode(lines.bytes[lines.offset(line)] ?? 0));
