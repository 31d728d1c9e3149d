/** How file names are spelt in a patch. */

import { decodeAs, hasRawBytes, toBytes } from "../text/legacy.js";

const ESCAPES: Readonly<Record<string, string>> = {
  a: "\x07",
  b: "\b",
  t: "\t",
  n: "\n",
  v: "\v",
  f: "\f",
  r: "\r",
  '"': '"',
  "\\": "\\",
};
/** A name in git's double quotes. */
export const QUOTED = /^"((?:[^"\\]|\\.)*)"/;
const NEEDS_ESCAPE = /["\\\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu;
const BACKUP_MARK =
  /[._-](?:orig(?:inal)?|org|old|bak|backup(?:\.[\d_]+)?|save?|prev)$|\.?~(?:\d+~)?$|\.(?:orig|bak)(?=\.\w+$)/i;

/** No header is longer, and the patterns that read one are slow on a line of megabytes. */
export const LONGEST_HEADER = 10_000;

/** Whether `name` is `tail`, or `tail` in some folder. */
export const endsInName = (name: string, tail: string): boolean => name === tail || name.endsWith(`/${tail}`);

/** Whether `name` is a backup of `other`, as `f.orig` is of `f`, and `shop.orig/f` of `shop/f`. */
export function isBackupOf(name: string, other: string): boolean {
  const parts = other.split("/");
  const own = name.split("/");
  const matches = (part: string, i: number): boolean => part === parts[i] || part.replace(BACKUP_MARK, "") === parts[i];
  return name !== other && own.length === parts.length && own.every(matches);
}

export const isNullDevice = (name: string): boolean => /^(?:[ab]\/)?\/?dev\/null$/.test(name);

/** Undoes git's quoting. git quotes a name that really holds a backslash, so a bare one is Windows' separator. */
export function readName(written: string): string {
  const body = QUOTED.exec(written)?.[1];
  const name =
    body?.replace(/\\([0-3][0-7]{2}|.)/g, (_, code: string) => {
      if (code.length === 1) return ESCAPES[code] ?? code;
      const byte = Number.parseInt(code, 8);
      return String.fromCharCode(byte > 127 ? 0xdc00 + byte : byte);
    }) ?? written.replaceAll("\\", "/");
  return hasRawBytes(name) ? (decodeAs(name, "utf8") ?? name) : name;
}

/** Quotes as git does, so that no name can start a new header or drive a terminal. */
export function quoteName(name: string): string {
  const escaped = name.replace(NEEDS_ESCAPE, (character) => {
    const letter = Object.keys(ESCAPES).find((key) => ESCAPES[key] === character);
    if (letter) return `\\${letter}`;
    return [...toBytes(character)].map((byte) => `\\${byte.toString(8).padStart(3, "0")}`).join("");
  });
  return escaped === name && name === name.trim() ? name : `"${escaped}"`;
}

/** The two names after `diff --git`. Spaces are not quoted there, so the split that gives one file twice wins. */
export function splitGitNames(text: string): [string, string] | undefined {
  if (text.length > LONGEST_HEADER) return undefined;
  const first = QUOTED.exec(text)?.[0];
  const splitAt = (at: number): [string, string] => [readName(text.slice(0, at)), readName(text.slice(at + 1))];
  const space = first?.length ?? text.indexOf(" ");
  if (first || space === text.lastIndexOf(" ")) return space < 0 ? undefined : splitAt(space);
  const splits = [...text.matchAll(/ /g)].map(({ index }) => splitAt(index));
  return (
    splits.find(([a, b]) => a === b || withoutFolder(a) === withoutFolder(b)) ??
    splits.find(([, b]) => b.startsWith("b/")) ??
    splits[0]
  );
}

/** The first folder of a name, with its slash, if that could be a prefix. */
export const firstFolder = (name: string): string =>
  /^(?:\.{0,2}\/|~\/|[a-z]:)/i.test(name) ? "" : name.slice(0, name.indexOf("/") + 1);

/** The name without its `firstFolder`. */
export const withoutFolder = (name: string): string => name.slice(firstFolder(name).length);
