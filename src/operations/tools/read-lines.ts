import * as z from "zod/mini";
import { SurepatchError } from "../../errors.js";
import { hasOutline, outlineOf } from "../../review/outline.js";
import type { Parsers } from "../../review/parsers.js";
import { asShown, decode, linesOf, textOf } from "../../text/encoding.js";
import { type Lines, type Range, withoutBom } from "../../text/lines.js";
import { LiteralSearch } from "../../text/literal-search.js";
import { plural } from "../../text/phrases.js";
import { optional, refuseTogether, shared } from "../arguments.js";
import { defineOperation } from "../operation.js";
import { count } from "../results.js";

const LINES_AROUND = 2;
/** A search shows this much of a longer line, around the match. */
const LONGEST_FOUND = 1000;

export const readLines = defineOperation({
  name: "read_lines",
  title: "Read lines",
  description: `Read numbered lines of a file, with the revision that replace_lines needs. To read less, give a range, a search or outline.
Example: {"file_path":"app.py","search":"def load"}`,
  effect: "reads",
  input: z.strictObject({
    file_path: shared.path,
    start_line: z.optional(z.int().check(z.minimum(1))),
    end_line: optional(z.int().check(z.minimum(-1)), "Inclusive"),
    search: optional(z.string().check(z.minLength(1)), "Literal text; shows each match with the lines around it"),
    outline: optional(z.boolean(), "Classes, functions or headings, with their line ranges"),
    base_dir: shared.base_dir,
  }),
  output: () =>
    z.object({
      text: z.string(),
      total_lines: count,
      revision: z.string(),
      matches: z.optional(count),
    }),

  async run({ file_path, start_line = 1, end_line = -1, search, outline, base_dir }, context) {
    const { session, maxTextSize = Infinity } = context;
    refuseTogether({ search, outline: outline || undefined });
    const tree = session.store.tree(base_dir);
    const file = tree.resolve(file_path);
    const { bytes } = tree.require(file);
    const decoded = decode(bytes, file_path);
    const shown = asShown(decoded, file_path, session.settings.encoding);
    const lines = linesOf(shown);
    const range = rangeOf(start_line, end_line, lines.count);

    const unknown = decoded.encoding === "legacy" && lines.bytes.includes("\ufffd");
    const caveat = unknown ? " Its encoding is unknown, so some characters are shown as \ufffd." : "";
    const about = (what: string): string => `${what} of ${file_path}.${caveat}`;
    const showing = (text: string): { text: string; total_lines: number; revision: string } => ({
      text,
      total_lines: lines.count,
      revision: session.memory.keepRevision(file, bytes, text),
    });
    if (outline) {
      const text = await outlineText(session.memory.parsers, file_path, lines, range);
      return { success: true, message: about("The outline"), ...showing(text) };
    }
    if (search === undefined) {
      const messageUpTo = (last: number): string => about(`Lines ${Math.min(start_line, range.end)}-${last}`);
      context.onLines?.(messageUpTo);
      return { success: true, message: messageUpTo(range.end), ...showing(numbered(lines, range, maxTextSize)) };
    }
    const literal = new LiteralSearch(search);
    const found = literal.linesIn(withoutBom(textOf(shown))).filter((line) => line >= range.start && line < range.end);
    const [matches, text] = [found.length, excerpts(lines, found, literal, maxTextSize)];
    const sentences = [about(plural(matches, "matching line")), matches === 0 && literal.noteOnMiss];
    return { success: true, message: sentences.filter(Boolean).join(" "), ...showing(text), matches };
  },
});

function rangeOf(first: number, last: number, count: number): Range {
  if (first <= Math.max(count, 1) && (last === -1 || last >= first)) {
    return { start: first - 1, end: last === -1 ? count : Math.min(last, count) };
  }
  const problem = `There are no lines from ${first} to ${last === -1 ? "the end" : last}: the file has ${plural(count, "line")}.`;
  throw new SurepatchError("bad_argument", problem, "Lines count from 1, and end_line is not before start_line.");
}

function numbered(lines: Lines, { start, end }: Range, maxTextSize: number): string {
  let text = "";
  for (let line = start; line < end && text.length <= maxTextSize; line++) text += `${line + 1}\t${lines.at(line)}\n`;
  return text;
}

/** Each match with the lines around it, and no line twice. */
function excerpts(lines: Lines, matches: number[], search: LiteralSearch, maxTextSize: number): string {
  let text = "";
  let line = 0;
  for (const match of matches) {
    const end = Math.min(lines.count, match + search.span + LINES_AROUND);
    for (line = Math.max(line, match - LINES_AROUND); line < end; line++) {
      if (text.length > maxTextSize) return text;
      text += search.show(lines, line, LONGEST_FOUND);
    }
  }
  return text;
}

async function outlineText(parsers: Parsers, name: string, lines: Lines, range: Range): Promise<string> {
  const instead = "Use search, or read a range of lines.";
  if (!hasOutline(name)) throw new SurepatchError("bad_argument", `No parser knows the language of ${name}.`, instead);
  const entries = await outlineOf(parsers, name, lines);
  if (!entries) throw new SurepatchError("too_large", `${name} is too large to outline.`, instead);
  return entries
    .filter(({ start, end }) => end > range.start && start <= range.end)
    .map(({ start, end, depth, signature }) => `${start}-${end}\t${"  ".repeat(depth)}${signature}\n`)
    .join("");
}
