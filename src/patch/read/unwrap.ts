/**
 * Undoes what happened to a patch on its way here, so that the reader sees it as it was written. Each step goes by the
 * patch's headers, since its other lines may hold anything. A CR or a colour code on a `+` line can be the file's own,
 * but one on an `@@` line cannot.
 */

import { SurepatchError } from "../../errors.js";
import type { Guesses } from "../../guesses.js";
import { withoutBom } from "../../text/lines.js";
import { decodeMails } from "./mail.js";
import { END_OF_TOOL_CALL } from "./markers.js";

/** A header that ends in CR shows that the CRs came with the patch's transport, not from the file it describes. */
const HEADER_WITH_CR = /(?:^|\n)(?:@@|diff -|\*\*\* |--- [^\n]*\n\+\+\+ (?=[^\n]*\n@@))[^\n]*\r(?:\n|$)/;
const CR_IN_OLD_NAME = /(?:^|\n)--- [^\n]*\r\n\+\+\+ [^\n]*\n@@/;
/** The first header of a patch, with the margin before it. */
const FIRST_MARKER = /(?:^|\n)([ \t>]*)(?:@@[ \n]|diff --git |\*\*\* Begin Patch|--- [^\n]*\n[ \t>]*\+\+\+ )/;
const MARKER_IN_FIRST_COLUMN = /(?:^|\n)(?:@@|diff --git |\*\*\* (?:Begin Patch|\w+ File:))/;
/** What starts a line of any patch but its first. Behind a CR or a `\n`, it shows that this stands for a line break. */
const AFTER_BREAK = String.raw`(?:@@|\+\+\+ |\*\*\* |rename from |(?:new|deleted) file mode |old mode )`;
const MARKER_AFTER_CR = new RegExp(String.raw`\r${AFTER_BREAK}`);
const MARKER_AFTER_ESCAPE = new RegExp(String.raw`\\n${AFTER_BREAK}`);
const ESCAPES: Readonly<Record<string, string>> = { n: "\n", r: "\r", t: "\t" };

/** The text without the escapes, mail encodings, colours, CRs and margin that were put on it. */
export function unwrap(text: string, guesses: Guesses): string {
  const decoded = decodeMails(withLineBreaks(withoutBom(text), guesses));
  const plain = detachEndOfCall(detachTags(unixEnds(withoutColour(decoded))));
  const flush = dedent(plain);
  // A mail that was quoted as a whole shows its header only now.
  return flush === plain ? plain : decodeMails(flush);
}

/** A patch that is all one line had its line breaks spelt in another way. */
function withLineBreaks(text: string, guesses: Guesses): string {
  const line = text.trim();
  if (line.includes("\n")) return text;
  if (MARKER_AFTER_CR.test(line)) {
    throw new SurepatchError(
      "malformed",
      "The lines of the patch end in CR alone, and only LF and CRLF end a line.",
      "Convert the patch's line ends to LF.",
    );
  }
  if (!MARKER_AFTER_ESCAPE.test(line)) return text;
  // Models encode an argument twice. Which backslashes were the file's own cannot be known.
  if (guesses.take("The patch is one line, so each \\n in it is read as a line break, and other escapes as in JSON.")) {
    return line
      .replace(/^"(.*)"$/s, "$1")
      .replace(/\\([nrt"\\/]|u[0-9a-fA-F]{4})/g, (_, code: string) =>
        code.length > 1 ? String.fromCharCode(Number.parseInt(code.slice(1), 16)) : (ESCAPES[code] ?? code),
      );
  }
  throw new SurepatchError(
    "malformed",
    "The patch is one line, with the two characters \\n where its line breaks should be.",
    "Send real line breaks: the patch was escaped once too often.",
  );
}

function unixEnds(text: string): string {
  const transported = text.includes("\r") && (HEADER_WITH_CR.test(text) || CR_IN_OLD_NAME.test(text));
  return transported ? text.replace(/\r(\n|$)/g, "$1") : text;
}

/** Gives `<patch>` and `</patch>` lines of their own, where a model wrote `<patch>--- a/x` or `+last line</patch>`. */
function detachTags(text: string): string {
  const opening = /(^|\n)(?![ +-])([^\n<]*<patch>)(?=\n|--- |diff |@@|\*\*\* )/;
  if (!text.includes("<patch>") || !opening.test(text)) return text;
  const opened = text.replace(opening, (_, start: string, tag: string, at: number) =>
    text[at + start.length + tag.length] === "\n" ? start + tag : `${start}${tag}\n`,
  );
  return opened.includes("\n</patch>") ? opened : opened.replace(/<\/patch>\s*$/, "\n</patch>");
}

/** The closing tags start on the patch's last line, and go on in the first column, where no line of a hunk could. */
const ATTACHED_END_OF_CALL = new RegExp(String.raw`(?<=[^\s+-])(?=${END_OF_TOOL_CALL})</[^>]*>\n<`);

/** Moves a leaked `</parameter>` off the patch's last line. In a text that opens such a tag, it is the file's own. */
function detachEndOfCall(text: string): string {
  if (!text.includes("parameter>\n<") || /<(?:\w+:)?parameter\b/.test(text)) return text;
  return text.replace(ATTACHED_END_OF_CALL, "\n$&");
}

/**
 * Takes off the margin of a patch that stands in a list, a string or a `>` quotation. The margin is what stands before
 * its first header, if no header starts in the first column.
 *
 *     > @@ -1 +1 @@
 *     > -port = 80
 *     > +port = 8080
 */
function dedent(text: string): string {
  const first = MARKER_IN_FIRST_COLUMN.test(text) ? null : FIRST_MARKER.exec(text);
  const margin = first?.[1];
  if (!margin) return text;
  // Where changed lines start in the first column, only the markers are padded.
  if (!margin.includes(">") && /\n[-+][^-\s]/.test(text.slice(first.index))) return text;
  const trimmed = margin.trimEnd();
  return text
    .split("\n")
    .map((line) => (line.startsWith(margin) ? line.slice(margin.length) : line === trimmed ? "" : line))
    .join("\n");
}

const ESCAPE = "\x1b";
const CODE = `${ESCAPE}\\[[0-9;]*m`;
const ANY_CODE = new RegExp(CODE, "g");
/** Only a coloured header shows that the codes are not the file's own. The code that ends it ends every colour. */
const COLOURED_HEADER = new RegExp(`(?:^|\\n)${CODE}(?:diff |@@ |--- )[^\\n${ESCAPE}]*(${CODE})`);
const OPENS_LINE = new RegExp(`^()${CODE}`);
const OPENS_SPAN = new RegExp(`^([ \\t]*)${CODE}`);

/**
 * Takes the colour off a diff that was saved from `git diff --color` or `diff --color`. They colour a line in spans,
 * each of which opens with a code and ends with the reset. Any code that is left is not theirs. In context it stays,
 * since the file will show whether it is right. In a changed line nothing would, so that is refused.
 */
function withoutColour(text: string): string {
  const reset = text.includes(ESCAPE) ? COLOURED_HEADER.exec(text)?.[1] : undefined;
  if (reset === undefined) return text;
  const plainLine = (line: string, index: number): string => {
    const spans = line.split(reset).map((span, i) => span.replace(i === 0 ? OPENS_LINE : OPENS_SPAN, "$1"));
    const plain = spans.join("");
    if (plain.search(ANY_CODE) < 0 || plain[0] === " ") return plain;
    if (plain[0] !== "+" && plain[0] !== "-") return plain.replace(ANY_CODE, "");
    throw new SurepatchError(
      "malformed",
      `Line ${index + 1} of the patch has colour codes that may be the diff's or the file's own.`,
      "Make the diff again without colour, as `git diff --no-color` does.",
    );
  };
  return text.split("\n").map(plainLine).join("\n");
}
