import { SurepatchError } from "../errors.js";
import { deletesByHash, type FilePatch, type Hunk, type HunkLine, type Patch, tally } from "./model.js";
import { quoteName } from "./names.js";

const PREFIXES = { context: " ", remove: "-", add: "+" } as const;

const NO_NEWLINE = "\n\\ No newline at end of file\n";
const BATCH = 4096;

/** Writes a patch as git does. Sections that only an envelope can express are written as one. */
export function formatPatch(patch: Patch): string {
  return patch.files.map((file) => (needsEnvelope(file) ? formatEnvelope(file) : formatSection(file))).join("");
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
  const body = hunks.map((hunk) => formatHunk(hunk) + (hunk.atEnd ? "*** End of File\n" : "")).join("");
  return `*** Begin Patch\n${header}${move}${body}*** End Patch\n`;
}

function formatSection(file: FilePatch): string {
  const { source, target } = file;
  const body = file.hunks.map(formatHunk).join("");
  const name = source ?? target;
  if (name === undefined) return body;
  const header = [`diff --git ${quoteName(`a/${name}`)} ${quoteName(`b/${target ?? name}`)}`, ...gitFields(file)];
  // Below git's line, two names would say that the file is renamed.
  if (file.operation === "modify" && name !== target && header.length === 1 && body !== "") header.pop();
  if (deletesByHash(file)) header.push(`index ${file.oldHash}..${file.oldHash?.replace(/./g, "0")}`);
  if (file.binary) header.push(`Binary files ${label("a", source).trim()} and ${label("b", target).trim()} differ`);
  if (body !== "") header.push(`--- ${label("a", source)}`, `+++ ${label("b", target)}`);
  return `${header.join("\n")}\n${body}`;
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

function formatHunk(hunk: Hunk): string {
  const formatLine = ({ kind, text, end, bare }: HunkLine): string =>
    (bare ? "" : PREFIXES[kind]) + text + (end || NO_NEWLINE);
  let text = hunkHeader(hunk);
  // Joined in batches, so that a hunk of millions of lines never holds a string for each.
  for (let at = 0; at < hunk.lines.length; at += BATCH)
    text += hunk.lines
      .slice(at, at + BATCH)
      .map(formatLine)
      .join("");
  return text;
}

function hunkHeader(hunk: Hunk): string {
  const { oldStart, newStart = oldStart, headings, lines } = hunk;
  if (oldStart === undefined) return headings.map((heading) => `@@ ${heading}\n`).join("") || "@@\n";
  const { added, removed } = tally([hunk]);
  const range = (start: number | undefined, count: number): string => (count === 1 ? `${start}` : `${start},${count}`);
  const heading = headings.length > 0 ? ` ${headings.at(-1)}` : "";
  return `@@ -${range(oldStart, lines.length - added)} +${range(newStart, lines.length - removed)} @@${heading}\n`;
}
