/** Markup is made only by the `html` tag, which takes every string put into it for text. */

/** Markup that is safe to show. */
export class Html {
  constructor(readonly markup: string) {}
}

/** Nothing is shown for `false` and `undefined`. */
export type HtmlPart = Html | string | number | false | undefined | HtmlPart[];

const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

/** What a reader would not see, or what would reorder the text around it. The parts of an emoji are left alone. */
const UNSEEN =
  /(?![\t -~]|(?<=[\p{Extended_Pictographic}\p{Emoji_Modifier}])\ufe0f|\u200d\p{Extended_Pictographic})[\p{Cc}\p{Cf}\p{Cs}\p{Z}\p{Default_Ignorable_Code_Point}\u2800]/gu;
/** ASCII that needs no escape. */
const PLAIN = /^[\t !#-%'-;=?-~]*$/;

const escaped = (text: string): string => text.replace(/[&<>"]/g, (character) => ENTITIES[character] ?? "");

/** A byte of an unknown encoding is held as a lone surrogate, and is shown as the byte. */
function codeOf(character: string): string {
  const code = character.codePointAt(0) ?? 0;
  const hex = (number: number, digits: number): string => number.toString(16).toUpperCase().padStart(digits, "0");
  return code >= 0xdc80 && code <= 0xdcff ? `0x${hex(code & 0xff, 2)}` : `U+${hex(code, 4)}`;
}

function markupOf(part: HtmlPart): string {
  if (typeof part === "string") {
    return PLAIN.test(part) ? part : escaped(part).replace(UNSEEN, (character) => `<samp>${codeOf(character)}</samp>`);
  }
  if (part instanceof Html) return part.markup;
  if (Array.isArray(part)) return part.map(markupOf).join("");
  return typeof part === "number" ? String(part) : "";
}

/** The tag for templates of markup. It escapes every string, and spells out characters that would not be seen. */
export function html(literals: TemplateStringsArray, ...parts: HtmlPart[]): Html {
  let markup = literals[0] ?? "";
  for (let i = 0; i < parts.length; i++) markup += markupOf(parts[i]) + literals[i + 1];
  return new Html(markup);
}

/** For a place that can hold no tags, such as the title. */
export const withoutTags = (text: string): Html => new Html(escaped(text).replace(UNSEEN, codeOf));

/** Whether a text is shown just as it is, with no character spelt out and no tab. */
export const isAllVisible = (text: string): boolean => text.search(UNSEEN) < 0 && !text.includes("\t");

/** A path, with its folders dimmed. */
export function showPath(path: string): Html {
  const name = path.lastIndexOf("/") + 1;
  return html`<bdi class="path">${name > 0 && html`<span>${path.slice(0, name)}</span><wbr>`}${path.slice(name)}</bdi>`;
}

/** As `plural`, with the thousands apart. */
export const counted = (count: number, noun: string): string => `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;

/** A number with commas between its thousands. */
export const grouped = (count: number): string => String(count).replace(/\B(?=(?:\d{3})+$)/g, ",");
