/**
 * Turns mail, as any program saves it, into what `git format-patch` writes: a first line, and a body in plain text.
 *
 * It finds each mail's header, and gives the text up to the next one to that mail. A multipart body is split, and each
 * part is decoded by its own header: from base64 or quoted-printable, and then from `format=flowed`. Each header
 * becomes git's first line, at which the reader starts a commit. A cover letter is emptied, since a diff in it is no
 * patch.
 */

import { SurepatchError } from "../../errors.js";
import { textOf, tryDecode } from "../../text/encoding.js";
import { toBytes } from "../../text/legacy.js";
import { fromFlowed } from "./flowed.js";

/** Stands for the header of each mail and each attachment, so that the reader starts a commit there. */
const MAIL_START = `From ${"0".repeat(40)} Mon Sep 17 00:00:00 2001`;
/** Stands for a whole cover letter. */
export const COVER_LETTER = `${MAIL_START} (cover letter)`;

/** A field's name may have any visible ASCII but the colon, as `X-example.com-Scanner` has. */
const FIELD_NAME = "[A-Za-z][!-9;-~]*:";
const FIELD = String.raw`${FIELD_NAME}[^\n]*\n`;
const OPENS_WITH_FIELD = new RegExp(`^${FIELD_NAME}`);
/**
 * A run of fields, with the lines that continue them. Only a run that ends in an empty line, which is the group, is a
 * header.
 */
const HEADER = new RegExp(
  String.raw`(?<=^|\n)(?:From \S[^\n]*\n)?${FIELD}(?:${FIELD}|[ \t][^\n]*\n){0,2000}(\r?\n)?`,
  "g",
);
/** A text with none of these fields has no mail in it. */
const TELLING_FIELD = /^(?:subject|content-type|content-transfer-encoding):/im;
const PATCH_LINE = /^(?:@@|\+\+\+ |\*\*\* \w+ File:)/m;
/** `-- ` above a line of text. Above a line of a hunk, it removes `- `. */
const SIGNATURE = /^-- \n(?![-+ @\\]|diff )/m;
/** Parts that repeat the text, or that nobody wrote. */
const NEVER_A_PATCH = /^(?:text\/html|image\/|application\/(?:pgp|(?:x-)?pkcs7))/i;
const DEEPEST_PART = 10;

/** A mail, or one part of a multipart mail. */
interface Message {
  header: string;
  body: string;
}

/** Where a mail's header stands in a text. */
interface MailHeader {
  start: number;
  text: string;
}

/** The refusal of a text that is a cover letter and no more. Among several files, that one is skipped. */
export class OnlyCoverLetter extends SurepatchError {
  constructor() {
    super(
      "no_changes",
      ["The text is only the cover letter of a series.", "Any diff in it compares two versions of that series."],
      "Send the mails that follow it, from 1/N on.",
    );
  }
}

/** The text with each mail in it decoded. Mail that needs no decoding keeps the numbers of its lines. */
export function decodeMails(text: string, depth = 0): string {
  if (depth > DEEPEST_PART || !TELLING_FIELD.test(text)) return text;
  const headers = mailHeaders(text);
  const mails = headers.map(({ start, text: header }, i) => {
    const body = text.slice(start + header.length, headers[i + 1]?.start);
    return decodeMail({ header, body: header.endsWith("\r\n") ? body.replaceAll("\r\n", "\n") : body }, depth);
  });
  return joinLines([text.slice(0, headers[0]?.start), ...mails]);
}

function mailHeaders(text: string): MailHeader[] {
  const headers: MailHeader[] = [];
  let bodyStart = 0;
  let multipartEnd = 0;
  for (const { 0: header, 1: emptyLine, index: start } of text.matchAll(HEADER)) {
    if (!emptyLine || start < multipartEnd) continue;
    const isFirst = headers.length === 0;
    const opensMail = isFirst ? opensFirstMail(header, text.slice(0, start)) : opensNextMail(header);
    if (!opensMail) continue;
    // A body may open with the author's own "From:" and "Subject:".
    const opensBody = !isFirst && start === bodyStart;
    if (opensBody && !header.startsWith("From ")) continue;
    headers.push({ start, text: header });
    bodyStart = start + header.length;
    const boundary = boundaryOf(header);
    if (boundary !== undefined) multipartEnd = text.indexOf(`\n--${boundary}--`, start);
  }
  return headers;
}

const hasSender = (header: string): boolean => /^From[ :]/im.test(header) && /^subject:/im.test(header);

/** Below a patch's first lines, what looks like a header may be context that lost its spaces. */
function opensFirstMail(header: string, above: string): boolean {
  const isGits = /^From [0-9a-f]{40,64} /.test(header);
  const saysHowToDecode = /^content-(?:transfer-encoding:|type:\s*multipart)/im.test(header);
  const looksLikeMail = hasSender(header) || saysHowToDecode;
  return isGits || (looksLikeMail && !PATCH_LINE.test(above));
}

/** A commit's message may quote a "From:" and a "Subject:", but seldom the fields that only programs read. */
const opensNextMail = (header: string): boolean =>
  hasSender(header) && (header.startsWith("From ") || /^(?:message-id|mime-version|content-type):/im.test(header));

function decodeMail(mail: Message, depth: number): string {
  const body = plainText(mail, depth);
  if (!isCoverLetter(fieldOf(mail.header, "subject"), body)) return MAIL_START + lineBreaksOf(mail.header) + body;
  const end = SIGNATURE.exec(body)?.index ?? body.length;
  return COVER_LETTER + lineBreaksOf(mail.header + body.slice(0, end)) + body.slice(end);
}

/**
 * A cover letter has two signs: a subject such as `[PATCH 0/3]`, and an `Interdiff:` that compares two versions of the
 * series. With only one of them, a mail that has the form of git's patch is still a patch, since a series may be
 * numbered from 0.
 */
function isCoverLetter(subject: string, body: string): boolean {
  const isNumberedZero = /^(?:\[[^\]]*\]\s*)*\[[^\]]*\b0+\/\d+\s*\]/.test(subject.slice(0, 1000));
  const hasInterdiff = /^Interdiff(?: against .*)?:\ndiff --git /m.test(body);
  if (isNumberedZero === hasInterdiff) return hasInterdiff;
  const hasGitsSeparator = /^---\n(?: \S.* \| |diff --git )/m.test(body);
  return !(hasGitsSeparator && body.includes("\ndiff --git "));
}

function plainText({ header, body }: Message, depth: number): string {
  if (NEVER_A_PATCH.test(fieldOf(header, "content-type"))) return "";
  const boundary = boundaryOf(header);
  if (boundary !== undefined && depth < DEEPEST_PART && body.includes(`--${boundary}`)) {
    // An attachment may be a mail itself.
    const parts = partsOf(body, boundary).map((part) => decodeMails(plainText(part, depth + 1), depth + 1));
    return joinLines(parts.map((part) => `${MAIL_START}\n${part}`));
  }
  const text = withoutTransferEncoding({ header, body });
  const type = fieldOf(header, "content-type");
  return /\bformat\s*=\s*"?flowed\b/i.test(type) ? fromFlowed(text, /\bdelsp\s*=\s*"?yes\b/i.test(type)) : text;
}

function withoutTransferEncoding({ header, body }: Message): string {
  // A comment may stand beside the name, as in `base64 (added by the list)`.
  const field = fieldOf(header, "content-transfer-encoding").replace(/\([^()]*\)/g, " ");
  const encoding = /[\w-]+/.exec(field)?.[0].toLowerCase();
  if (encoding === "base64") return fromBase64(body);
  return encoding === "quoted-printable" ? fromQuotedPrintable(body) : body;
}

/** What stands before the first boundary and after the last counts as a part with no header. */
function partsOf(body: string, boundary: string): Message[] {
  const delimiter = new RegExp(`^--${boundary.replace(/\W/g, "\\$&")}(?:--)?[ \\t]*(?:\\n|$)`, "m");
  return body.split(delimiter).map((part) => {
    const length = OPENS_WITH_FIELD.test(part) ? part.indexOf("\n\n") + 1 : 0;
    return { header: part.slice(0, length), body: part.slice(length).replace(/^\n/, "") };
  });
}

/** Lines of code may be padded with spaces, and a mailing list may have put a footer in plain text below them. */
function fromBase64(body: string): string {
  const lines = body.trimStart().split("\n");
  const unpadded = lines.map((line) => line.trimEnd()).join("\n");
  const [paragraph = ""] = unpadded.split("\n\n", 1);
  const code = /^[A-Za-z0-9+/\n]*={0,2}(?=\n|$)/.exec(paragraph)?.[0] ?? "";
  // A program that saved the mail may have decoded it, and left its header as it was.
  if (code.length < 16) return body;
  const text = asText(Buffer.from(code, "base64"));
  const footer = lines.slice(code.trimEnd().split("\n").length).join("\n").trimStart();
  // Mail has CRLF line ends, and some programs encode the text with those.
  return joinLines([/(?:^|[^\r])\n/.test(text) ? text : text.replaceAll("\r\n", "\n"), footer]);
}

/** `=C3=A9` stands for two bytes, and a `=` at the end of a line joins the next one to it. */
function fromQuotedPrintable(body: string): string {
  // Every "=" of encoded text starts an escape, so this body has been decoded already.
  if (!/=3D/i.test(body) && /^[-+ ].*=(?![0-9A-F]{2}|[ \t]*$)/im.test(body)) return body;
  const bytes = toBytes(body)
    .toString("latin1")
    .replace(/=(?:[ \t]*\n|([0-9A-F]{2}))/gi, (_, hex?: string) =>
      hex === undefined ? "" : String.fromCharCode(Number.parseInt(hex, 16)),
    );
  return asText(Buffer.from(bytes, "latin1"));
}

/** The bytes are the file's, whatever character set the mail names. A binary attachment is left out. */
function asText(bytes: Buffer): string {
  const decoded = tryDecode(bytes, "");
  return decoded ? textOf(decoded) : "";
}

const fieldOf = (header: string, name: string): string =>
  new RegExp(`^${name}:(.*)`, "im").exec(header.replace(/\r?\n[ \t]+/g, " "))?.[1]?.trim() ?? "";

function boundaryOf(header: string): string | undefined {
  const [, quoted, bare] =
    /^multipart\/.*\bboundary=(?:"([^"]+)"|([^\s;]+))/i.exec(fieldOf(header, "content-type")) ?? [];
  return quoted ?? bare;
}

const lineBreaksOf = (text: string): string => text.replace(/[^\n]+/g, "");

/** Starts each piece on a new line. The last keeps its end, which shows whether a patch was cut off. */
const joinLines = (pieces: string[]): string =>
  pieces
    .filter((piece) => piece !== "")
    .map((piece, i, all) => (i === all.length - 1 || piece.endsWith("\n") ? piece : `${piece}\n`))
    .join("");
