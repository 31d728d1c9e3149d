/** Tells a line that opens a function, class, test or section by its looks alone, in any common language. */

import { indentOf, isBlank, type Lines } from "../text/lines.js";

export const LONGEST_OPENER = 300;

const CONTROL =
  /^(?:(?:if|else|elif|for|foreach|while|switch|case|try|catch|except|finally|with|return|do)\b(?![.\w$])|(?:match|select|when|unless|until|loop|using|lock|synchronized|unsafe|defer|go|new|throw|raise|yield|assert|from|import) |(?:default|public|private|protected):)/;
const SECTION = /^\[+[^\][,]+\]+(?=$| +[#;])/;
const GO_METHOD = /^func \((?:\w+ )?\*?(\w+)[^)]*\) (\w+)/;
const RUST_IMPL = /^(?:unsafe )?impl(?:<.*?>)? (.+?)(?= ?\{?$| where)/;
const DEFINITION =
  /^(?:[\w@()]+ ){0,5}?(?:defp?|class|function ?\*?|fn|fun|func|sub|struct|enum|union|interface|trait|module|mod|namespace|type|object|record) ((?:[\w$.]|::)+[!?]?)(?= ?(?:[(<{:=[]|$)| (?:extends|implements|struct|interface|do|where)\b)/;
/** `test("adds", () => {`, or `it "adds" do`. */
const TITLED = /^([\w$.]+)(?:\( ?| )(["'`])(.*?)\2/;
const ASSIGNED = /^(?:[a-z]+ ){0,4}["']?([\w$.\-/@#[\]]+)["']?\?? ?(?::(?!:)|=)/;
const CALLED = /([\w$.:~#]+) ?(?:<[^()]*>)? ?\(/;
/** A function in C's manner, whose brace or further parameters follow on the next line. */
const TYPED = /^(?:[\w:<>,*&[\]]+ +)+[*&]*([\w:~]+) ?\(.*(?<=[(),])$/;
const OPENS = /(?:[{[:]|=>| do(?: \|.*\|)?|(?:=|async|function) ?\()$/;
/** Old C wraps parameters in a macro: `open OF((path))`. */
const PARAMETER_MACRO = / [A-Z_]+\(\(/;
const TRAILING_COMMENT = /(?<=[{:[]) +(?:#|\/[/*]).*/;

/** The name of the block that a line opens. A branch or a loop has none. */
export function nameOf(text: string): string | undefined {
  if (text.length > LONGEST_OPENER || (text.endsWith(";") && !TRAILING_COMMENT.test(text))) return undefined;
  const line = text
    .trim()
    .replace(/\s+/g, " ")
    .replace(TRAILING_COMMENT, "")
    .replace(/^await /, "")
    .replace(PARAMETER_MACRO, "(");
  if (line.endsWith(";") || /^[)\]}]/.test(line) || isComment(line) || CONTROL.test(line)) return undefined;
  if (isSection(text)) return SECTION.exec(line)?.[0];
  const defined = GO_METHOD.exec(line)?.slice(1).join(".") ?? RUST_IMPL.exec(line)?.[1] ?? DEFINITION.exec(line)?.[1];
  if (defined) return defined;
  if (!OPENS.test(line)) return TYPED.exec(line)?.[1];
  const [, call, , title] = TITLED.exec(line) ?? [];
  if (call) return `${call}("${title}")`;
  return ASSIGNED.exec(line)?.[1] ?? CALLED.exec(line)?.[1] ?? /^(.*\w.*?) ?\{$/.exec(line)?.[1];
}

/** Whether a line may start a signature whose parameters follow on lines of their own. */
export const mayBeWrapped = (text: string): boolean => text.endsWith("(") || text.endsWith("({");

/** `): void {` or `}: Options) {}`, but not the `).then(() => {` of a call. */
const SIGNATURE_END = /^(?:\}[^()]*)?\)(?![.,;?()]).*(?:\{\}?|=>)$/;
const LONGEST_SIGNATURE = 100;

/**
 * A line's text, or if it starts a wrapped signature that has a body, that signature on one line and without its types:
 *
 *     load(
 *       id: string,     becomes     load() {
 *     ): void {
 */
export function unwrapped(lines: Lines, line: number): string {
  const text = lines.at(line);
  if (!mayBeWrapped(text)) return text;
  const { length: depth } = indentOf(text);
  for (let below = line + 1; below < Math.min(lines.count, line + LONGEST_SIGNATURE); below++) {
    const next = lines.at(below);
    if (isBlank(next) || indentOf(next).length > depth) continue;
    const endsSignature = next.length <= LONGEST_OPENER && SIGNATURE_END.test(next.trim());
    return endsSignature ? `${text.replace(/\{$/, "")}) {` : text;
  }
  return text;
}

/** `close()`, `Pot.close`, `test("adds"`, `void save() throws Fault`, or as much of an opener as git keeps. */
const CUT_OPENERS = [
  /^[\w$.]+\((?:\)$|["'`])/,
  /^[A-Z]\w*[.:]+\w+$/,
  /^[\w<>[\], ]+ \w+\(.*\)(?::| throws | const$)/,
  /^\w+\(.*\): /,
  /^(?=.{70}).*\(/,
  /^[.#][\w-]+$/,
];

/** Whether a heading is the start of a line that opens a block. */
export const isCutOpener = (text: string): boolean =>
  !text.includes(";") && CUT_OPENERS.some((form) => form.test(text.slice(0, LONGEST_OPENER)));

/** A line with its words blotted out, so that `- name: Test` and `- name: Build the docs` are alike. A branch has no shape. */
export function shapeOf(text: string): string {
  const line = text.slice(0, LONGEST_OPENER).trim();
  return CONTROL.test(line) ? "" : line.replace(/\w[\w\- ]*/g, "w");
}

/** `@cache`, `@app.get("/")`, `#[test]` or `[Fact]`. */
export const isDecorator = (text: string): boolean =>
  /^\s*(?:@[\w.]+(?:\(|\s*$|\s+[@#])|#\[|\[[A-Z].*\]\s*$)/.test(text);

/** Wider than `isDecorator`, for where it is safer to take too many: `@Inject private Clock clock;` counts. */
export const mayBeDecorator = (text: string): boolean => /^\s*(?:@|#\[)/.test(text);

/** A comment, a line of a block comment, or a directive such as `#include`. The selector `#menu {` is none. */
export const isComment = (text: string): boolean => /^\s*(?:[#*](?![\w-].*\{$)|\/[/*]|--|<!--)/.test(text);

const WHOLE_COMMENT = /^(?:\/\/+|#|\{?\/\*+|<!--|--|;+|%)\s*(.*?)\s*(?:\*\/\}?|-->)?$/;

/** What a short comment on a line of its own says, without its marks. Undefined for any other line. */
export const commentWords = (text: string): string | undefined =>
  text.length > LONGEST_OPENER ? undefined : WHOLE_COMMENT.exec(text.trim())?.[1];

/** Whether a line starts a function with a keyword, as few languages that have overloads do. */
export const isFunction = (text: string): boolean =>
  /^\s*(?:(?:export|default|async|pub) )*(?:def|function|func|fn) /.test(text.slice(0, LONGEST_OPENER)) &&
  nameOf(text) !== undefined;

/** The indented key of `name: "x",`, `- name: x` or `-- name: X`, or the word that starts a stage of a Dockerfile. */
export const keyOf = (text: string): string | undefined =>
  /^\s*(?:--? )?["']?[\w.-]+["']?:(?= +\S)|^FROM(?= )/.exec(text.slice(0, LONGEST_OPENER))?.[0];

export const isMakefile = (name: string): boolean => /(?:^|\/)(?:gnu)?makefile(?:\.(?:am|in))?$|\.ma?k$/i.test(name);

/** The target of a rule in a Makefile: `build` in `build: main.o`. */
export const targetOf = (text: string): string | undefined =>
  /^(?!\.[A-Z_]+ *:)([^\s:=#][^:=#]*?) *::?(?![:=])(?!.*=)/.exec(text.slice(0, LONGEST_OPENER))?.[1];

/** `[server]`, as INI and TOML files have it. */
export const isSection = (text: string): boolean => text[0] === "[" && SECTION.test(text.trimEnd());

/** git's default rule for a heading: the last line above the hunk that starts with a letter, `_` or `$`. */
export const mayBeGitHeading = (lines: Lines, line: number): boolean =>
  /[A-Za-z_$]/.test(String.fromCharCode(lines.bytes[lines.offset(line)] ?? 0));
