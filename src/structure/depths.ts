/** How deep each line of a file stands. Sections and Markdown headings stand above the margin, below zero. */

import { columns, indentOf, isBlank, type Lines } from "../text/lines.js";
import { LITERALS, linesInLiterals } from "./literals.js";
import { headingLevels, isMarkdown, levelByHashes } from "./markdown.js";
import { isComment, isSection, nameOf } from "./openers.js";

export const BLANK_DEPTH = -100;

/** At its opener's own depth, such a line still belongs to the block. */
const CONTINUES = /^(?:[{)\]}]|(?:where|end|rescue|ensure)\b(?! ?[=(.:]))/;
/** Like comments, these are often written at the margin, whatever block they are in. */
const LABEL = /^(?:(?:public|private|protected):|ifn?(?:eq|def) |(?:else|endif)$)/;

export interface Depths {
  depths: Int32Array;
  /** 1 for each line that carries on the block of a line at its own depth, as a closing brace does. */
  continuing: Uint8Array;
}

/** A list item stands half a step below a YAML key with the same indentation. */
function codeDepth(text: string): number {
  const indent = indentOf(text);
  return isSection(text) ? -1 : 2 * columns(indent, 8) + Number(text.startsWith("- ", indent.length));
}

/** How deep a line would stand in a file of this name, by its own looks. */
export const depthIn = (fileName: string, text: string): number =>
  isMarkdown(fileName) ? headingDepth(levelByHashes(text)) : codeDepth(text);

const headingDepth = (level: number): number => (level === 0 ? 0 : level - 7);

export function markdownDepths(lines: Lines): Depths {
  const depths = Int32Array.from(headingLevels(lines), (level, line) =>
    isBlank(lines.at(line)) ? BLANK_DEPTH : headingDepth(level),
  );
  return { depths, continuing: new Uint8Array(lines.count) };
}

/** A line whose indentation says nothing floats: it stands at least as deep as the next line whose indentation does. */
export function codeDepths(lines: Lines): Depths {
  const [depths, continuing] = [new Int32Array(lines.count), new Uint8Array(lines.count)];
  // Other languages' strings stand between braces, which keep a block open anyway.
  const hasLongStrings = lines.bytes.includes('"""') || lines.bytes.includes("'''");
  const inStrings = hasLongStrings ? linesInLiterals(lines, LITERALS.python) : undefined;
  /** The depths of the lines whose `{` is still open. */
  const braces: number[] = [];
  let [firstFloating, lastCodeDepth] = [0, 0];
  lines.forEach((text, line) => {
    const [code, isText] = [text.trim(), inStrings?.has(line)];
    const depth = code === "" ? BLANK_DEPTH : isText ? lastCodeDepth + 1 : codeDepth(text);
    depths[line] = depth;
    if (code === "" || (!isText && (isComment(code) || LABEL.test(code)))) return;

    const continues = !isText && CONTINUES.test(code);
    // Before its closing brace, only a definition can end a block. Anything else is a label, or the text of a string.
    if (!continues && depth <= (braces.at(-1) ?? -2) && !(code.endsWith("{") && nameOf(text))) return;
    while (depth <= (braces.at(-1) ?? -2)) braces.pop();
    if (!isText && code.endsWith("{")) braces.push(depth);

    continuing[line] = Number(continues);
    for (; firstFloating < line; firstFloating++) {
      const own = depths[firstFloating] ?? BLANK_DEPTH;
      if (own !== BLANK_DEPTH) depths[firstFloating] = Math.max(own, depth + Number(continues));
    }
    firstFloating++;
    if (!isText) lastCodeDepth = depth;
  });
  return { depths, continuing };
}
