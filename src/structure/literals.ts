/**
 * Patterns for each language's comments and strings, in which a bracket is only text. Group 1 is a comment.
 * They are quick, and not exact, so only a parser may judge a text. What is left open runs to the end of its line or
 * of the file, so that no pattern searches the same text twice.
 */

import type { Lines } from "../text/lines.js";

const { raw } = String;

const END = "$(?![^])";
const upTo = (closer: string): string => `[^]*?(?:${closer}|${END})`;
// The closing quote must stay optional in both. If a match could fail, the nested repeats would backtrack without end.
const onOneLine = (quote: string): string => raw`${quote}(?:[^${quote}\\\n]+|\\\r?[^])*${quote}?`;
const onAnyLines = (quote: string): string => raw`${quote}(?:[^"'\x60\\]+|\\[^]|(?!${quote})[^\\])*(?:${quote})?`;

const SLASH_COMMENTS = [raw`//.*`, raw`/\*${upTo(raw`\*/`)}`];
const QUOTED = [onOneLine('"'), onOneLine("'")];
/** What stands before the word that will end a heredoc. */
const HEREDOC = raw`(?<!<)<<[~-]?[ \t]*["'\\]?`;
/** A slash begins a regular expression where no value stands before it. */
const REGULAR_EXPRESSION = raw`/(?<=(?:[(,=:[!&|?;~]|=>|\b(?:return|when|if))\s{0,40}/)(?:[^/\\[\n]|\\.|\[(?:[^\]\\\n]|\\.){0,200}\]){1,500}/`;

/** A template may hold code, which may hold braces and templates, down to `depth` levels. */
function template(depth: number): string {
  const code = (left: number): string =>
    left === 0 ? raw`[^{}\x60]*` : raw`(?:[^{}\x60]|\{${code(left - 1)}\}|${template(left - 1)})*`;
  return raw`\x60(?:[^\x60\\$]|\\[^]|\$(?!\{)|\$\{${code(depth)}\})*\x60`;
}

const pattern = (comments: string[], strings: string[]): string => [`(${comments.join("|")})`, ...strings].join("|");

export const LITERALS = {
  script: pattern(SLASH_COMMENTS, [
    onOneLine('"'),
    // After a letter, it is an apostrophe in the text of JSX.
    raw`(?<!\w)${onOneLine("'")}`,
    template(2),
    raw`\x60[^]*`,
    REGULAR_EXPRESSION,
  ]),
  python: pattern(["#.*"], [onAnyLines('"""'), onAnyLines("'''"), ...QUOTED]),
  /** YAML, TOML and shell scripts, where a quote or a hash inside a word is only text. */
  settings: pattern([raw`(?<!\S)#.*`], [raw`(?<!\w)(?:${QUOTED.join("|")})`]),
  go: pattern(SLASH_COMMENTS, [...QUOTED, raw`\x60${upTo(raw`\x60`)}`]),
  rust: pattern(
    // Block comments nest. One that holds another is taken to run to the end.
    [raw`//.*`, raw`/\*${upTo(raw`\*/|/\*[^]*`)}`],
    [raw`\b[bc]?r(#*)"${upTo(raw`"\2`)}`, onAnyLines('"'), raw`'(?:\\.[^'\n]{0,9}|[^'\\\n]|[^\0-\x7f]{2,4})'`],
  ),
  java: pattern(SLASH_COMMENTS, [onAnyLines('"""'), ...QUOTED]),
  ruby: pattern(
    ["#.*", raw`^=begin\b${upTo("^=end")}`, "^__END__$[^]*"],
    [
      raw`<<[~-]?["']?([A-Z_]\w*)${upTo(raw`^[ \t]*\2$`)}`,
      raw`%[qQrwWiI]?(?:\(${upTo(raw`\)`)}|\[${upTo(raw`\]`)}|\{${upTo(raw`\}`)})`,
      raw`(?<![$?])(?:${onAnyLines('"')}|${onAnyLines("'")})`,
      REGULAR_EXPRESSION,
    ],
  ),
  php: pattern(
    [...SLASH_COMMENTS, raw`#(?!\[).*`],
    [
      // What lies outside the PHP tags.
      raw`(?:^(?<![^])|\?>)${upTo(raw`<\?`)}`,
      raw`<<<[ \t]*["']?(\w+)${upTo(raw`^[ \t]*\2\b`)}`,
      onAnyLines('"'),
      onAnyLines("'"),
    ],
  ),
};

/** Kotlin, Swift, Dart, Elixir, TOML and many more have strings in three quotes, and one of these kinds of comment. */
const TRIPLE_QUOTED = pattern(
  [raw`#(?!#*").*`, raw`(?<!\S)//.*`, raw`(?<!\S)/\*${upTo(raw`\*/`)}`],
  [onAnyLines('"""'), onAnyLines("'''"), ...QUOTED],
);

/** By a file's name: how a string of several lines starts there, and the pattern that finds it. The first row counts. */
const LONG_STRINGS: { files: RegExp; openers: string[]; literals: string }[] = [
  { files: /\.[cm]?[jt]sx?$/i, openers: ["`"], literals: LITERALS.script },
  { files: /\.pyi?$/i, openers: ['"""', "'''"], literals: LITERALS.python },
  { files: /\.go$/i, openers: ["`"], literals: LITERALS.go },
  { files: /\.java$/i, openers: ['"""'], literals: LITERALS.java },
  // Three quotes open nothing here, though they occur, as in SQL's 'it'''.
  {
    files: /\.(?:[ch]|[ch]pp|cc|rs|rb|php|lua|sql|(?:ba|z)?sh|s?css|html|vue|json|ya?ml)$/i,
    openers: [],
    literals: "",
  },
  { files: /^/, openers: ['"""', "'''"], literals: TRIPLE_QUOTED },
];

/** The lines that start inside a docstring, a template or the like, by the rules of the file's language. */
export function linesInLongStrings(lines: Lines, fileName: string): Set<number> {
  const row = LONG_STRINGS.find(({ files }) => files.test(fileName));
  const found = new Set<number>();
  if (!row?.openers.some((opener) => lines.bytes.includes(opener))) return found;
  // In latin1 an index is an offset in bytes.
  for (const { 0: literal, index } of literalsIn(lines.bytes.toString("latin1"), row.literals)) {
    // A string that never ends is more likely misread, and must not take the rest of the file.
    const isLong = row.openers.some((quote) => literal.startsWith(quote) && literal.endsWith(quote));
    if (!isLong || !literal.includes("\n")) continue;
    const last = lines.lineAt(index + literal.length - 1);
    for (let line = lines.lineAt(index) + 1; line <= last; line++) found.add(line);
  }
  return found;
}

/** For a text in any other language: whatever is a string of several lines in some of them. */
function likelyLiterals(text: string): string {
  // Only its last line tells a heredoc from a shift or a stream.
  const loneWords = new Set(text.match(/^[ \t]*[A-Za-z_]\w*(?=[;) \t]*$)/gm)?.map((line) => line.trim()));
  const opened = new Set(Array.from(text.matchAll(new RegExp(`${HEREDOC}(\\w+)`, "g")), ([, word = ""]) => word));
  const heredocEnds = [...opened].filter((word) => loneWords.has(word));
  return pattern(
    [raw`(?<!\S)(?:#|//|-- ).*`, raw`(?<!\S)/\*${upTo(raw`\*/`)}`],
    [
      raw`${HEREDOC}(${heredocEnds.join("|") || "(?!)"})\b${upTo(raw`^[ \t]*\2\b`)}`,
      raw`R"(\w*)\(${upTo(raw`\)\3"`)}`,
      raw`\[(=*)\[${upTo(raw`\]\4\]`)}`,
      raw`(?<!\S)(\$\w*\$)(?!\S)${upTo(raw`\5`)}`,
      onAnyLines('"""'),
      onAnyLines("'''"),
      raw`''\r?\n${upTo("''")}`,
      onAnyLines('"'),
      raw`(?<!\w)${onAnyLines("'")}`,
      onAnyLines(raw`\x60`),
    ],
  );
}

/** The comments and strings of a text, in order. */
export const literalsIn = (text: string, literals: string, from = 0): IterableIterator<RegExpExecArray> =>
  text.matchAll(Object.assign(new RegExp(literals, "gm"), { lastIndex: from }));

/**
 * The lines that start inside a string or a comment, or with no `literals`, seem to.
 * Ruby's `=begin` and `__END__` count as strings from their own line on, since they work only at the margin.
 */
export function linesInLiterals(lines: Lines, literals: string | undefined): Map<number, "string" | "comment"> {
  const found = new Map<number, "string" | "comment">();
  // In latin1 an index is an offset in bytes.
  const text = lines.bytes.toString("latin1");
  let line = 0;
  for (const { 0: literal, 1: comment = "", index } of literalsIn(text, literals ?? likelyLiterals(text))) {
    const needsMargin = /^[=_]/.test(comment);
    const kind = comment && !needsMargin ? "comment" : "string";
    while (line < lines.count && lines.offset(line) < index + Number(!needsMargin)) line++;
    while (line < lines.count && lines.offset(line) < index + literal.length) found.set(line++, kind);
  }
  return found;
}
