/** What a file defines, or its headings, with their lines. */

import type { TextPair } from "../diff/differences.js";
import { headingLevels, isMarkdown, titleOf } from "../structure/markdown.js";
import type { Lines } from "../text/lines.js";
import { clip } from "../text/phrases.js";
import { definitionsIn, type OutlineEntry, SIGNATURE_LENGTH } from "./definitions.js";
import { excerptsOf } from "./excerpt.js";
import { languageOf } from "./languages.js";
import { LARGEST_PARSED, type Parsers, parseDeadline, problemsIn } from "./parsers.js";

export const hasOutline = (name: string): boolean => isMarkdown(name) || languageOf(name) !== undefined;

/** Undefined when the file is too large to parse. */
export async function outlineOf(parsers: Parsers, name: string, lines: Lines): Promise<OutlineEntry[] | undefined> {
  const language = languageOf(name);
  if (!language) return headingsIn(lines);
  const [text, deadline] = [lines.bytes.toString(), parseDeadline()];
  return parsers.read(language, text, deadline, (root) => definitionsIn(root, text, language, deadline));
}

/** The definitions or headings of one version of a file. */
export interface Outline {
  entries: OutlineEntry[];
  /** What their offsets point into. */
  text: string;
  /** Whether that has no syntax error. */
  isValid: boolean;
}

/** The outlines of two versions. What is the same in both may be missing from both. */
export type Outlines = Record<"before" | "after", Outline>;

/** Undefined when the file is too large to parse, or time is up. */
export async function outlinesOf(
  parsers: Parsers,
  name: string,
  edit: TextPair,
  deadline: number,
): Promise<Outlines | undefined> {
  const { before, after } = edit;
  if (Math.max(before.bytes.length, after.bytes.length) > LARGEST_PARSED || performance.now() > deadline)
    return undefined;
  const language = languageOf(name);
  if (!language) return { before: sectionsOf(before), after: sectionsOf(after) };
  const read = async (texts: Record<keyof Outlines, string>): Promise<Outlines | undefined> => {
    const outline = (text: string): Promise<Outline | undefined> =>
      parsers.read(language, text, deadline, (root) => {
        const entries = definitionsIn(root, text, language, deadline);
        return entries && { entries, text, isValid: problemsIn(root, text, language).length === 0 };
      });
    const [old, fresh] = [await outline(texts.before), await outline(texts.after)];
    return old && fresh && { before: old, after: fresh };
  };
  const excerpts = excerptsOf(edit, language, { keepsNumbers: true });
  const partial = excerpts && (await read(excerpts));
  if (partial?.before.isValid && partial.after.isValid) return partial;
  return read({ before: before.bytes.toString(), after: after.bytes.toString() });
}

const sectionsOf = (lines: Lines): Outline => ({
  entries: headingsIn(lines),
  text: lines.bytes.toString("latin1"),
  isValid: true,
});

/** The sections of a Markdown file. Their offsets count bytes. */
function headingsIn(lines: Lines): OutlineEntry[] {
  const entries: OutlineEntry[] = [];
  const open: { level: number; entry: OutlineEntry }[] = [];
  for (const [i, level] of headingLevels(lines).entries()) {
    if (level === 0) continue;
    for (let last = open.at(-1); last && last.level >= level; last = open.at(-1)) {
      last.entry.end = i;
      last.entry.offsets.end = lines.offset(i);
      open.pop();
    }
    const signature = clip(lines.at(i).trim(), SIGNATURE_LENGTH);
    const name = titleOf(signature);
    const offsets = { start: lines.offset(i), end: lines.bytes.length };
    const entry = { start: i + 1, end: lines.count, offsets, depth: open.length, name, signature };
    entries.push(entry);
    open.push({ level, entry });
  }
  return entries;
}
