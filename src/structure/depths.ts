/** How deep each line of a file stands. Sections and Markdown headings stand above the margin, below zero. */

import { columns, indentOf, isBlank, type Lines } from "../text/lines.js";
import { headingLevels, isMarkdown, levelByHashes } from "./markdown.js";
import { isComment, isSection, nameOf } from "./openers.js";

export const BLANK_DEPTH = -100;

/** At its opener's own depth, such a line still belongs to the block. */
const CONTINUES = /^(?:[{)\]}]|(?:where|end|rescue|ensure)\b(?! ?[=(.:]))/;
/** Like comments, these are often written at the margin, whatever block they are in. */
const LABEL = /^(?:(?:public|private|protected):|ifn?(?:eq|def) |(?:else|endif)$)/;
const PYTHON_TOKEN = /"""|'''|"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|#.*/g;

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
  const hasLongStrings = lines.bytes.includes('"""') || lines.bytes.includes("'''");
  /** The depths of the lines whose `{` is still open, and the long string that is. */
  const braces: number[] = [];
  let longString: { quotes: string; depth: number } | undefined;
  let firstFloating = 0;
  lines.forEach((text, line) => {
    const code = text.trim();
    const depth = code === "" ? BLANK_DEPTH : (longString?.depth ?? codeDepth(text));
    depths[line] = depth;
    if (code === "" || (!longString && (isComment(code) || LABEL.test(code)))) return;

    const continues = !longString && CONTINUES.test(code);
    // Before its closing brace, only a definition can end a block. Anything else is a label, or the text of a string.
    if (!continues && depth <= (braces.at(-1) ?? -2) && !(code.endsWith("{") && nameOf(text))) return;
    while (depth <= (braces.at(-1) ?? -2)) braces.pop();
    if (!longString && code.endsWith("{")) braces.push(depth);

    continuing[line] = Number(continues);
    for (; firstFloating < line; firstFloating++) {
      const own = depths[firstFloating] ?? BLANK_DEPTH;
      if (own !== BLANK_DEPTH) depths[firstFloating] = Math.max(own, depth + Number(continues));
    }
    firstFloating++;
    const quotes = hasLongStrings ? quotesLeftOpen(code, longString?.quotes) : undefined;
    longString = quotes === undefined ? undefined : (longString ?? { quotes, depth: depth + 1 });
  });
  return { depths, continuing };
}

/** The quotes of the Python string that is open after a line, given those that were before it. */
function quotesLeftOpen(code: string, before: string | undefined): string | undefined {
  const tokens = new RegExp(PYTHON_TOKEN);
  for (let open = before; ; ) {
    const close = open === undefined ? undefined : code.indexOf(open, tokens.lastIndex);
    if (close === -1) return open;
    if (close !== undefined) tokens.lastIndex = close + 3;
    const token = code.length > 1000 ? undefined : tokens.exec(code)?.[0];
    if (token === undefined) return undefined;
    open = token === '"""' || token === "'''" ? token : undefined;
  }
}
