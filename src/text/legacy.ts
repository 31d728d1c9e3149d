/**
 * Text in an encoding other than UTF-8 or UTF-16. It is held "raw": each byte above 127 becomes the lone surrogate
 * U+DC00 + byte. No real text contains those, so raw bytes survive any edit and never pass for a character.
 */

import { isUtf8 } from "node:buffer";
import { createRequire } from "node:module";

const RAW_BYTE = /[\udc80-\udcff]/u;
const REAL_NON_ASCII = /[^\p{ASCII}\udc80-\udcff]+/gu;

/** A UTF-8 byte-order mark in raw text. */
export const RAW_BOM = "\udcef\udcbb\udcbf";

/** Whether a text holds bytes of an unknown encoding. */
export const hasRawBytes = (text: string): boolean => !text.isWellFormed() && RAW_BYTE.test(text);
export const isAscii = (text: string): boolean => !/\P{ASCII}/u.test(text);

/** Bytes as raw text. */
export const toRaw = (bytes: Buffer): string =>
  bytes.toString("latin1").replace(/[\x80-\xff]/g, (byte) => String.fromCharCode(0xdc00 + byte.charCodeAt(0)));

/** Raw bytes as they were, and everything else as UTF-8. */
export function toBytes(text: string): Buffer {
  if (text.isWellFormed()) return Buffer.from(text);
  // Writing latin1 keeps the low byte of each unit.
  return Buffer.from(
    text.replace(REAL_NON_ASCII, (run) => Buffer.from(run).toString("latin1")),
    "latin1",
  );
}

/** Commonest first. UTF-8 is here for a file that is UTF-8 but for a stray byte. */
const CANDIDATES = `utf8 windows-1252 iso-8859-15 windows-1250 iso-8859-2 windows-1251 koi8-r iso-8859-5 cp866
  windows-1253 iso-8859-7 windows-1254 windows-1255 windows-1256 windows-1257 windows-874 cp850 cp437 macintosh
  shift_jis euc-jp gbk big5 euc-kr`.split(/\s+/);

/** Bytes 0x80 to 0x9F, which no ISO 8859 text contains. */
const WINDOWS_ONLY_BYTE = /[\udc80-\udc9f]/u;

const iconv = (): typeof import("iconv-lite") => createRequire(import.meta.url)("iconv-lite");

/** Whether `name` is an encoding in which ASCII stands for itself. */
export function isLegacyEncoding(name: string): boolean {
  return iconv().encodingExists(name) && iconv().encode("a+\n", name).toString("latin1") === "a+\n";
}

/** The encodings that raw text could be in. */
export function possibleEncodings(raw: string): string[] {
  return WINDOWS_ONLY_BYTE.test(raw) ? CANDIDATES.filter((name) => !name.startsWith("iso")) : CANDIDATES;
}

/** Real text as raw text in `encoding`, or undefined when the encoding cannot hold it. */
export function encodeAs(text: string, encoding: string): string | undefined {
  const bytes = iconv().encode(text, encoding);
  return iconv().decode(bytes, encoding, { stripBOM: false }) === text ? toRaw(bytes) : undefined;
}

/** Raw text as real text, or undefined when it is not valid in `encoding`. */
export function decodeAs(raw: string, encoding: string): string | undefined {
  const bytes = toBytes(raw);
  if (encoding === "utf8") return isUtf8(bytes) ? bytes.toString() : undefined;
  const text = iconv().decode(bytes, encoding);
  return text.includes("\ufffd") ? undefined : text;
}

/** Text fit to show. Bytes that no known encoding explains become U+FFFD. */
export function readable(text: string, encoding: string | undefined): string {
  if (!hasRawBytes(text)) return text;
  return text.replace(/[^\n]+/g, (line) =>
    hasRawBytes(line) ? (decodeAs(line, encoding ?? "utf8") ?? line.toWellFormed()) : line,
  );
}
