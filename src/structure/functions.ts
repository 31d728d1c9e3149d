/** Tells the functions among a file's named blocks, which also take in classes, objects, long calls and sections. */

import type { Blocks } from "./blocks.js";

const FUNCTION_KEYWORD = /\b(?:defp?|function|fn|fun|func|sub)\b| do(?: \|.*\|)?$/;
const TYPE_KEYWORD = /^(?:\w+ )*(?:class|struct|enum|interface|trait|impl|object|record|module|namespace) /;
/** An arrow, or a list of parameters with a body after it. A brace right after a comma starts an argument. */
const HAS_BODY = /=>|\)[^()=]*(?<!, ?)\{/;
/** How many lines a list of parameters is followed for. */
const LONGEST_HEADER = 30;

/** Whether a line is the first of a function. */
export function opensFunction(blocks: Blocks, line: number): boolean {
  const name = blocks.nameAt(line);
  // A heading or a section stands above the margin, whatever its words are.
  if (name === undefined || blocks.depthAt(line) < 0) return false;
  const text = blocks.lines.at(line).trim();
  if (TYPE_KEYWORD.test(text)) return false;
  if (FUNCTION_KEYWORD.test(text) || HAS_BODY.test(text)) return true;
  const below = blocks.lines.range(line + 1, Math.min(blocks.rangeAt(line).end, line + LONGEST_HEADER));
  const restOfHeader = below.filter((_, i) => blocks.depthAt(line + 1 + i) === blocks.depthAt(line));
  // Parameters may also hang below the first line. They end with the first line that has no comma at its end.
  const lastHanging = /[(,]$/.test(text) ? below.find((each) => !each.trimEnd().endsWith(",")) : undefined;
  const endsInBody = lastHanging !== undefined && !lastHanging.includes("(") && HAS_BODY.test(lastHanging);
  return endsInBody || HAS_BODY.test([text, ...restOfHeader].join(" "));
}
