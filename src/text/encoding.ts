import { isUtf8 } from "node:buffer";
import { createRequire } from "node:module";
import { SurepatchError } from "../errors.js";
import { declarationOf } from "./declared-encoding.js";
import { readable, toRaw } from "./legacy.js";
import { BOM, Lines } from "./lines.js";

type Encoding = "utf8" | "utf16le" | "utf16be" | "legacy";

/**
 * Text as bytes in which ASCII stands for itself: the file's own, or UTF-8 for a UTF-16 file.
 * A UTF-8 BOM stays in them, as it does in git's diffs. A UTF-16 one is implied by `encoding`.
 */
export interface Decoded {
  bytes: Buffer;
  encoding: Encoding;
}

/** Undefined for binary content. */
export function tryDecode(bytes: Buffer, name: string): Decoded | undefined {
  const order = utf16Order(bytes);
  if (order) {
    const body = bytes.subarray(2);
    const text = (order === "utf16le" ? body : Buffer.from(body).swap16()).toString("utf16le");
    return text.includes("\0") || !text.isWellFormed() ? undefined : { bytes: Buffer.from(text), encoding: order };
  }
  if (bytes.includes(0)) return undefined;
  if (isUtf8(bytes)) return { bytes, encoding: "utf8" };
  return hasBinaryName(name) ? undefined : { bytes, encoding: "legacy" };
}

/** As `tryDecode`, but it refuses binary content. */
export function decode(bytes: Buffer, name: string): Decoded {
  const decoded = tryDecode(bytes, name);
  if (decoded) return decoded;
  throw new SurepatchError(
    "binary",
    `${name} is a binary file.`,
    "Only text is handled. If this is UTF-16, save it with a byte-order mark or as UTF-8.",
  );
}

/** The bytes to write, in the file's own encoding. */
export function encode({ bytes, encoding }: Decoded): Buffer {
  if (encoding === "utf8" || encoding === "legacy") return bytes;
  const wide = Buffer.from(BOM + bytes.toString(), "utf16le");
  return encoding === "utf16le" ? wide : wide.swap16();
}

/** A caller's string, which must be real text. */
export function fromString(text: string): Decoded {
  if (text.isWellFormed()) return { bytes: Buffer.from(text), encoding: "utf8" };
  throw new SurepatchError("unencodable", "The text holds half of a surrogate pair.", "Send whole characters.");
}

export const bomLength = ({ bytes }: Decoded): number =>
  bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? 3 : 0;

/** The text as a string, which is raw for a legacy encoding. */
export const textOf = ({ bytes, encoding }: Decoded): string =>
  encoding === "legacy" ? toRaw(bytes) : bytes.toString();

/** The text as UTF-8, fit to show and to search. Bytes that no given or declared encoding explains become U+FFFD. */
export function asShown(file: Decoded, name: string, given: string | undefined): Decoded {
  if (file.encoding !== "legacy") return file;
  return fromString(readable(textOf(file), given ?? declarationOf(file.bytes, name)?.encoding));
}

/** The lines as a person sees them, with no BOM, or with `skipped` 0 as git does. */
export const linesOf = (file: Decoded, skipped = bomLength(file)): Lines =>
  new Lines(skipped === 0 ? file.bytes : file.bytes.subarray(skipped), file.encoding === "legacy");

function utf16Order(bytes: Buffer): "utf16le" | "utf16be" | undefined {
  if (bytes.length % 2 !== 0) return undefined;
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf16le";
  return bytes[0] === 0xfe && bytes[1] === 0xff ? "utf16be" : undefined;
}

function hasBinaryName(name: string): boolean {
  const { isBinary }: typeof import("istextorbinary") = createRequire(import.meta.url)("istextorbinary");
  return isBinary(name, null) === true;
}
