/** Brings a patch's lines into the encoding of the file, without ever guessing one, and keeps its BOM in front. */

import { isAscii as isAsciiBytes } from "node:buffer";
import { SurepatchError } from "../errors.js";
import type { Hunk, HunkLine } from "../patch/model.js";
import { declarationIn, declarationOf } from "../text/declared-encoding.js";
import { bomLength, type Decoded, linesOf, textOf } from "../text/encoding.js";
import { decodeAs, encodeAs, hasRawBytes, isAscii, possibleEncodings, RAW_BOM } from "../text/legacy.js";
import { BOM, type Lines, withoutBom } from "../text/lines.js";
import { quote } from "../text/phrases.js";

interface Transcoded {
  hunks: Hunk[];
  /** The legacy encoding, where one was given or found. */
  encoding?: string;
  /** Some old lines could not be converted, so a miss may be the encoding's fault. */
  unconverted?: boolean;
}

const NAME_ONE = "Name the encoding with --encoding, or keep the edit and its context to ASCII lines.";

export const unknownEncoding = (name: string): SurepatchError =>
  new SurepatchError(
    "unknown_encoding",
    `${name} and the text for it are not in the same encoding, and its lines do not settle which it is.`,
    NAME_ONE,
  );

/** What is known of a file's encoding, beside its bytes. */
interface EncodingClues {
  /** The legacy encoding that the user has named. */
  given: string | undefined;
  /** Whether an encoding that the file names for itself counts. */
  heedsDeclaration: boolean;
}

/** The hunks in the file's own encoding. */
export function transcode(written: Hunk[], file: Decoded, name: string, clues: EncodingClues): Transcoded {
  const hunks = written.some(showsBom) ? written.map(withBomInFront) : written;
  const isAllAscii = hunks.every(({ lines }) => lines.every(({ text }) => isAscii(text)));
  if (isAllAscii) return { hunks, encoding: clues.given };
  const declared = clues.heedsDeclaration ? declaredEncoding(hunks, file, name) : undefined;
  // ASCII bytes fit any encoding, so the file's word decides. Under `encoding="ISO-8859-1"`, a new `¢` is one byte.
  if (declared && file.encoding === "utf8") return converted(hunks, { ...file, encoding: "legacy" }, name, declared);
  return converted(hunks, file, name, clues.given, declared);
}

/** The legacy encoding that a file names in its first two lines. A file that has UTF-8 in it is UTF-8, whatever it says. */
function declaredEncoding(hunks: Hunk[], file: Decoded, name: string): string | undefined {
  const isAsciiFile = file.encoding === "utf8" && isAsciiBytes(file.bytes);
  if (!isAsciiFile && file.encoding !== "legacy") return undefined;
  const declaration = declarationOf(file.bytes, name);
  if (!declaration) return undefined;
  // A patch that rewrites the declaration of an ASCII file means its new lines for the new encoding.
  const isRemoval = ({ kind, text }: HunkLine): boolean => kind === "remove" && text.trim() === declaration.line.trim();
  const rewriting = isAsciiFile ? hunks.find(({ lines }) => lines.some(isRemoval)) : undefined;
  if (!rewriting) return declaration.encoding;
  const newLines = rewriting.lines.filter(({ kind }) => kind !== "remove").map(({ text }) => text);
  return declarationIn(newLines.slice(0, 2), name)?.encoding;
}

/**
 * Converts the lines that are foreign to the file: real text for a legacy file, and raw bytes for a Unicode one.
 *
 * The encoding is the `given` one, or else is worked out from the hunk's old lines. If its context has `café`, and the
 * file has `caf` and the byte E9 there, only some encodings are left. The added lines must come out the same in all of
 * those that can hold them, or the patch is refused.
 */
function converted(hunks: Hunk[], file: Decoded, name: string, given?: string, declared?: string): Transcoded {
  const toLegacy = file.encoding === "legacy";
  const isForeign = (text: string): boolean => (toLegacy ? !isAscii(text) && !hasRawBytes(text) : !text.isWellFormed());
  if (!hunks.some(({ lines }) => lines.some(({ text }) => isForeign(text)))) return { hunks, encoding: given };

  const foreign = hunks.flatMap((hunk) => hunk.lines.filter((line) => isForeign(line.text)));
  const content = textOf(file);
  const convert = (text: string, encoding: string): string | undefined => {
    if (toLegacy) return encodeAs(text, encoding);
    return /[\ud800-\udc7f\udd00-\udfff]/u.test(text) ? undefined : decodeAs(text, encoding);
  };
  const added = foreign.filter((line) => line.kind === "add");
  const converts = (encoding: string): boolean => added.every((line) => convert(line.text, encoding) !== undefined);
  const rewrite = (encoding: string): Transcoded => {
    const rewriteLine = (line: HunkLine): HunkLine =>
      isForeign(line.text) ? { ...line, text: convert(line.text, encoding) ?? line.text } : line;
    return { hunks: hunks.map((hunk) => ({ ...hunk, lines: hunk.lines.map(rewriteLine) })), encoding };
  };

  if (!toLegacy && foreign.every((line) => convert(line.text, "utf8") !== undefined)) {
    return { ...rewrite("utf8"), encoding: given };
  }
  // git's patch between two encodings holds the bytes of both, and its removed lines show that it fits this one.
  const old = foreign.filter((line) => line.kind !== "add");
  const recodes =
    old.some(({ kind }) => kind === "remove") && old.every(({ text }) => convert(text, "utf8") !== undefined);
  if (file.encoding === "utf8" && recodes) return { ...rewrite("utf8"), encoding: given };
  // Raw bytes for a file with no encoding of its own to keep are written as they are, as git would.
  const mayBeInGiven = given !== undefined && isAscii(content);
  const hasNoEncoding = file.encoding === "utf8" && (content === "" || mayBeInGiven);
  if (hasNoEncoding && foreign.every((line) => convert(line.text, "latin1") !== undefined)) {
    return { hunks, encoding: given };
  }

  const evidence = old.map((line) => line.text);
  const raw = toLegacy ? content : foreign.map((line) => line.text).join("");
  const candidates = (): string[] => {
    const fitting = matching([...possibleEncodings(raw), declared ?? []].flat(), evidence, content, convert);
    // A declaration may be out of date, so it counts only if the patch's old lines fit no other encoding better.
    const isCredible = declared !== undefined && (evidence.length === 0 || fitting.includes(declared));
    return isCredible ? [declared] : fitting;
  };
  const [first, ...others] = given ? [given] : candidates();
  if (first === undefined) {
    if (added.length > 0) throw unknownEncoding(name);
    return { hunks, unconverted: true };
  }
  const unfit = added.find((line) => convert(line.text, first) === undefined);
  if (unfit) {
    const problem = `The line ${quote(unfit.text.toWellFormed())} for ${name} cannot be expressed in ${first}.`;
    throw new SurepatchError(
      "unencodable",
      problem,
      "Use characters that the encoding has, or convert the file to UTF-8.",
    );
  }
  const agrees = (other: string): boolean => added.every(({ text }) => convert(text, other) === convert(text, first));
  if (!others.filter(converts).every(agrees)) throw unknownEncoding(name);
  return rewrite(first);
}

/** The encodings under which the patch's own old lines are in the file. */
function matching(
  encodings: string[],
  evidence: string[],
  fileText: string,
  convert: (text: string, encoding: string) => string | undefined,
): string[] {
  const present = new Set(fileText.split("\n").flatMap((line) => (isAscii(line) ? [] : line.trim())));
  const scores = encodings.map(
    (encoding) => evidence.filter((text) => present.has(convert(text, encoding)?.trim() ?? "")).length,
  );
  const best = Math.max(...scores);
  return best === 0 ? [] : encodings.filter((_, i) => scores[i] === best);
}

/** The lines in which to place some hunks. A BOM is among them only if the hunks show it, as git's do. */
export const linesFor = (hunks: Hunk[], file: Decoded): Lines =>
  linesOf(file, hunks.some(showsBom) ? 0 : bomLength(file));

/** The text that has taken the place of a file's `lines`, with any BOM that those left out. */
export function withBomOf({ bytes: whole, encoding }: Decoded, lines: Lines, bytes: Buffer): Decoded {
  const bom = whole.length - lines.bytes.length;
  return {
    bytes: bom > bomLength({ bytes, encoding }) ? Buffer.concat([whole.subarray(0, bom), bytes]) : bytes,
    encoding,
  };
}

/** Lines that are added above a first line go below its BOM, whether that line is context or is written anew. */
function withBomInFront(hunk: Hunk): Hunk {
  const at = hunk.lines.findIndex((line) => line.kind !== "add");
  const first = hunk.lines[at];
  if (!first?.text.startsWith(BOM)) return hunk;
  if (first.kind === "context")
    return at < 1 ? hunk : { ...hunk, lines: hunk.lines.with(at, { ...first, text: withoutBom(first.text) }) };
  const top = hunk.lines.find(({ kind }) => kind !== "remove");
  const marked = hunk.lines.find(({ kind, text }) => kind === "add" && text.startsWith(BOM));
  if (top?.kind !== "add" || !marked || marked === top) return hunk;
  const texts = new Map([
    [top, BOM + top.text],
    [marked, withoutBom(marked.text)],
  ]);
  return { ...hunk, lines: hunk.lines.map((line) => ({ ...line, text: texts.get(line) ?? line.text })) };
}

function showsBom({ lines }: Hunk): boolean {
  const first = lines.find(({ kind }) => kind !== "add");
  return first !== undefined && (first.text.startsWith(BOM) || first.text.startsWith(RAW_BOM));
}
