/** What a file defines, or its headings, with their lines. */

import type { Lines } from "../text/lines.js";
import { definitionsIn, type Entry } from "./definitions.js";
import { headingsIn, MARKDOWN_FILES } from "./headings.js";
import { languageOf } from "./languages.js";
import { type Parsers, parseDeadline } from "./parsers.js";

export const hasOutline = (name: string): boolean => MARKDOWN_FILES.test(name) || languageOf(name) !== undefined;

/** Undefined when the file is too large to parse. */
export async function outlineOf(
  parsers: Parsers,
  name: string,
  lines: Lines,
  deadline = parseDeadline(),
): Promise<Entry[] | undefined> {
  const language = languageOf(name);
  if (!language) return headingsIn(lines);
  const text = lines.bytes.toString();
  return parsers.read(language, text, deadline, (root) => definitionsIn(root, text, language));
}
