import { SurepatchError } from "../errors.js";
import { plural } from "../text/phrases.js";
import { deletesByHash, type FilePatch, type Hunk, type HunkLine, lineCounts, type Patch } from "./model.js";
import { quoteName } from "./names.js";

const PREFIXES = { context: " ", remove: "-", add: "+" } as const;

const NO_NEWLINE = "\n\\ No newline at end of file\n";
/** Lines are joined in batches of this many, so that a hunk of millions never holds a string for each. */
export const BATCH = 4096;

/** It starts the first line of a diff that leaves out changes, and the parser refuses a text that has it. */
export const READING_MARK = "# surepatch -w:";
/** The whole first line of such a diff. */
export const FOR_READING = `${READING_MARK} whitespace changes are hidden. For reading, not for applying.`;

/** Writes a patch as git does. Sections that only an envelope can express are written as one. */
export function formatPatch(patch: Patch): string {
  return patch.files.map((file) => [...formatInPieces(file)].join("")).join("");
}

/** Starts the diff of a move. The parser refuses it, since it lacks the lines that are removed. */
export const MOVE_MARK = "# surepatch move:";

/** A move's diff, with the moved lines only where they arrive. Where they leave, one line counts them. */
export function formatMove(sections: FilePatch[]): string {
  const counted = (hunk: Hunk): string =>
    [...hunkInPieces(hunk)]
      .join("")
      .replace(/(?<=\n)(?:-[^\n]*\n)+/g, (run) => `-… ${plural(run.split("\n").length - 1, "line")}\n`);
  const texts = sections.map((section) => sectionHeader(section) + section.hunks.map(counted).join(""));
  return `${MOVE_MARK} for reading, not for applying.\n${texts.join("")}`;
}

/** The text of one section, a few thousand whole lines at a time. */
export function* formatInPieces(file: FilePatch): Generator<string> {
  if (needsEnvelope(file)) yield formatEnvelope(file);
  else {
    yield sectionHeader(file);
    for (const hunk of file.hunks) yield* hunkInPieces(hunk);
  }
}

const needsEnvelope = (file: FilePatch): boolean =>
  file.deletes !== undefined ||
  (file.source !== undefined && file.hunks.some((hunk) => hunk.enveloped && hunk.oldStart === undefined));

function formatEnvelope({ operation, source, target, hunks, deletes }: FilePatch): string {
  if (typeof deletes === "object") {
    throw new SurepatchError(
      "unsupported",
      `No patch format can say "delete ${source} if it is a copy of ${deletes.copyOf}".`,
      "Revert the original patch instead of formatting its reverse.",
    );
  }
  const header = `*** ${operation === "delete" ? "Delete" : "Update"} File: ${source}\n`;
  const move = operation === "rename" ? `*** Move to: ${target}\n` : "";
  const body = hunks.flatMap((hunk) => [...hunkInPieces(hunk), hunk.atEnd ? "*** End of File\n" : ""]).join("");
  return `*** Begin Patch\n${header}${move}${body}*** End Patch\n`;
}

function sectionHeader(file: FilePatch): string {
  const { source, target } = file;
  const hasHunks = file.hunks.length > 0;
  const name = source ?? target;
  if (name === undefined) return "";
  const header = [`diff --git ${quoteName(`a/${name}`)} ${quoteName(`b/${target ?? name}`)}`, ...gitFields(file)];
  // Below git's line, two names would say that the file is renamed.
  if (file.operation === "modify" && name !== target && header.length === 1 && hasHunks) header.pop();
  if (deletesByHash(file)) header.push(`index ${file.oldHash}..${file.oldHash?.replace(/./g, "0")}`);
  if (file.binary) header.push(`Binary files ${label("a", source).trim()} and ${label("b", target).trim()} differ`);
  if (hasHunks) header.push(`--- ${label("a", source)}`, `+++ ${label("b", target)}`);
  return `${header.join("\n")}\n`;
}

function gitFields({ operation, source = "", target = "", oldMode, newMode, hunks, binary }: FilePatch): string[] {
  const mode = (bits = 0o644): string => `100${bits.toString(8)}`;
  if (operation === "create") return [`new file mode ${mode(newMode)}`];
  if (operation === "delete") return [`deleted file mode ${mode(oldMode)}`];
  const fields = newMode === undefined ? [] : [`old mode ${mode(oldMode)}`, `new mode ${mode(newMode)}`];
  if (operation !== "rename" && operation !== "copy") return fields;
  if (hunks.length === 0 && !binary) fields.push("similarity index 100%");
  return [...fields, `${operation} from ${quoteName(source)}`, `${operation} to ${quoteName(target)}`];
}

function label(prefix: string, name: string | undefined): string {
  if (name === undefined) return "/dev/null";
  return quoteName(`${prefix}/${name}`) + (name.includes(" ") ? "\t" : "");
}

function* hunkInPieces(hunk: Hunk): Generator<string> {
  const formatLine = ({ kind, text, end, bare }: HunkLine): string =>
    (bare ? "" : PREFIXES[kind]) + text + (end || NO_NEWLINE);
  yield hunkHeader(hunk);
  for (const lines of hunk.streamed?.batches() ?? inBatches(hunk.lines)) yield lines.map(formatLine).join("");
}

function* inBatches(lines: HunkLine[]): Generator<HunkLine[]> {
  for (let at = 0; at < lines.length; at += BATCH) yield lines.slice(at, at + BATCH);
}

function hunkHeader(hunk: Hunk): string {
  const { oldStart, newStart = oldStart, headings } = hunk;
  if (oldStart === undefined) return headings.map((heading) => `@@ ${heading}\n`).join("") || "@@\n";
  const { context, remove, add } = lineCounts(hunk);
  const range = (start: number | undefined, count: number): string => (count === 1 ? `${start}` : `${start},${count}`);
  const heading = headings.length > 0 ? ` ${headings.at(-1)}` : "";
  return `@@ -${range(oldStart, context + remove)} +${range(newStart, context + add)} @@${heading}\n`;
}
