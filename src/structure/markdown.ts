/** Which lines of a Markdown file are headings. */

import { isBlank, type Lines } from "../text/lines.js";

const HASHES = /^ {0,3}(#{1,6})(?:\s|$)/;
/** A code block, or a comment that goes on in the next line. */
const FENCE = /^(?:`{3,}(?=[^`]*$)|~{3,}|<!--(?!.*-->))/;

export const isMarkdown = (name: string): boolean => /\.(?:md|mdx|markdown)$/i.test(name);

/** The level of a heading such as `## Install`, and 0 for any other line. */
export const levelByHashes = (text: string): number => HASHES.exec(text)?.[1]?.length ?? 0;

/** A heading's words, without its hashes. */
export const titleOf = (text: string): string => text.trim().replace(/^#+\s*|\s+#+$/g, "");

/** For each line, its level as a heading, or 0. Front matter, code blocks and comments have none. */
export function headingLevels(lines: Lines): Uint8Array {
  const levels = new Uint8Array(lines.count);
  let fence = lines.at(0) === "---" ? "---" : undefined;
  for (let line = fence ? 1 : 0; line < lines.count; line++) {
    const text = lines.at(line);
    if (fence) {
      if (closes(fence, text.trim())) fence = undefined;
      continue;
    }
    fence = FENCE.exec(text.trim())?.[0];
    if (!fence) levels[line] = levelByHashes(text) || levelByUnderline(lines, line, text);
  }
  return levels;
}

const closes = (fence: string, text: string): boolean =>
  fence === "<!--" ? text.includes("-->") : text.startsWith(fence) && /^[-`~]+$/.test(text);

function levelByUnderline(lines: Lines, line: number, text: string): number {
  const startsParagraph = /^[\p{L}\p{N}`[]/u.test(text) && (line === 0 || isBlank(lines.at(line - 1)));
  const underline = startsParagraph ? /^(?:=+|-{2,})\s*$/.exec(lines.at(line + 1))?.[0] : undefined;
  if (underline === undefined) return 0;
  return underline.startsWith("=") ? 1 : 2;
}
