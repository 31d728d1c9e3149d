/** The legacy encoding that a file names for itself, in an XML declaration or a coding comment. */

import { isLegacyEncoding } from "./legacy.js";

const XML_DECLARATION = /^<\?xml\s[^>]*\bencoding\s*=\s*["']([\w.-]+)["']/;
/** `-*- coding: latin-1 -*-`, in a comment of any language. */
const EMACS_COMMENT = /-\*-.*\bcoding:\s*([\w.-]+).*-\*-/;
/** Python and Ruby take any comment with `coding:` or `coding=` in it. In Markdown, `# Encoding: big5` is a heading. */
const SCRIPT_COMMENT = /^\s*#.*?coding[:=]\s*([\w.-]+)/;
const SCRIPT_NAME = /\.(?:py[iwx]?|rb|rake|gemspec)$/i;
/** Emacs puts the kind of line ends behind an encoding's name. */
const LINE_END_SUFFIX = /-(?:unix|dos|mac)$/;
/** Unicode needs no conversion, and Ruby's `binary` says that the bytes are in no encoding. */
const NOT_LEGACY = /^(?:utf|binary)/i;
const LONGEST_DECLARATION = 500;
/** The first two lines of a file are sought in this many bytes. */
const HEAD_SIZE = 2000;

/** A line that names its file's encoding. */
interface Declaration {
  line: string;
  /** Undefined where that is Unicode, or one that is not known. */
  encoding: string | undefined;
}

/** The declaration in the first two lines of the file `name`. */
export const declarationOf = (bytes: Buffer, name: string): Declaration | undefined =>
  declarationIn(bytes.toString("latin1", 0, HEAD_SIZE).split("\n", 2), name);

/** The first declaration among `lines`, which stand at the top of the file `name`. */
export function declarationIn(lines: string[], name: string): Declaration | undefined {
  const isScript = SCRIPT_NAME.test(name) || lines[0]?.startsWith("#!");
  const patterns = [XML_DECLARATION, EMACS_COMMENT, ...(isScript ? [SCRIPT_COMMENT] : [])];
  for (const line of lines) {
    const [written] = patterns.flatMap((pattern) => pattern.exec(line.slice(0, LONGEST_DECLARATION))?.[1] ?? []);
    if (written === undefined) continue;
    const encoding = written.replace(LINE_END_SUFFIX, "");
    return { line, encoding: !NOT_LEGACY.test(encoding) && isLegacyEncoding(encoding) ? encoding : undefined };
  }
  return undefined;
}
