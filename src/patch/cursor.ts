import { SurepatchError } from "../errors.js";
import { withoutBom } from "../text/lines.js";

/** A header that ends in CR shows that the CRs came with the patch's transport, not from the file it describes. */
const HEADER_WITH_CR = /(?:^|\n)(?:@@|diff -|\*\*\* |--- [^\n]*\n\+\+\+ (?=[^\n]*\n@@))[^\n]*\r(?:\n|$)/;
const CR_IN_OLD_NAME = /(?:^|\n)--- [^\n]*\r\n\+\+\+ [^\n]*\n@@/;
const FIRST_MARKER = /(?:^|\n)([ \t]*)(?:@@[ \n]|diff --git |\*\*\* Begin Patch|--- [^\n]*\n[ \t]*\+\+\+ )/;
const MARKER_IN_MARGIN = /(?:^|\n)(?:@@|diff --git |\*\*\* Begin Patch)/;

/** The lines of a patch, and a cursor on them. */
export class Cursor {
  readonly lines: string[];
  readonly endsInNewline: boolean;
  at = 0;
  /** The line that opened the code fence in which the cursor stands. */
  fence: string | undefined;
  inEnvelope = false;

  constructor(text: string) {
    const plain = dedent(detachTags(unixEnds(withoutBom(text))));
    this.lines = plain.split("\n");
    this.endsInNewline = plain.endsWith("\n");
    if (this.endsInNewline) this.lines.pop();
  }

  get done(): boolean {
    return this.at >= this.lines.length;
  }

  get line(): string {
    return this.lineAt(this.at);
  }

  lineAt(index: number): string {
    return this.lines[index] ?? "";
  }

  /** The index of the first line from `index` on that is not empty. */
  skipEmpty(index: number): number {
    let next = index;
    while (next < this.lines.length && isEmpty(this.lineAt(next))) next++;
    return next;
  }

  malformed(problem: string, hint: string, index = this.at): SurepatchError {
    return new SurepatchError("malformed", `Line ${index + 1} of the patch ${problem}.`, hint);
  }
}

export const isEmpty = (line: string): boolean => line === "" || line === "\r";

function unixEnds(text: string): string {
  const transported = text.includes("\r") && (HEADER_WITH_CR.test(text) || CR_IN_OLD_NAME.test(text));
  return transported ? text.replace(/\r(\n|$)/g, "$1") : text;
}

/** Gives `<patch>` and `</patch>` lines of their own. */
function detachTags(text: string): string {
  const opening = /(^|\n)(?![ +-])([^\n<]*<patch>)(?=\n|--- |diff |@@|\*\*\* )/;
  if (!text.includes("<patch>") || !opening.test(text)) return text;
  const opened = text.replace(opening, (_, start: string, tag: string, at: number) =>
    text[at + start.length + tag.length] === "\n" ? start + tag : `${start}${tag}\n`,
  );
  return opened.includes("\n</patch>") ? opened : opened.replace(/<\/patch>\s*$/, "\n</patch>");
}

/** Undoes the indentation of a patch that is quoted in a list or a string. */
function dedent(text: string): string {
  const margin = MARKER_IN_MARGIN.test(text) ? "" : FIRST_MARKER.exec(text)?.[1];
  if (!margin) return text;
  return text
    .split("\n")
    .map((line) => (line.startsWith(margin) ? line.slice(margin.length) : line))
    .join("\n");
}
