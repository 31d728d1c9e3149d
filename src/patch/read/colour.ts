/** Takes the colour off a diff that was saved from `git diff --color` or `diff --color`. */

import { SurepatchError } from "../../errors.js";

const ESCAPE = "\x1b";
const CODE = `${ESCAPE}\\[[0-9;]*m`;
const ANY_CODE = new RegExp(CODE, "g");
/** Only a coloured header shows that the codes are not the file's own. The code that ends it ends every colour. */
const COLOURED_HEADER = new RegExp(`(?:^|\\n)${CODE}(?:diff |@@ |--- )[^\\n${ESCAPE}]*(${CODE})`);
const OPENS_LINE = new RegExp(`^()${CODE}`);
const OPENS_SPAN = new RegExp(`^([ \\t]*)${CODE}`);

export function withoutColour(text: string): string {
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
