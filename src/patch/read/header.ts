/**
 * Reads a section's header, and what it says of its file. A whole header has three parts, and any may be missing:
 *
 *     diff --git a/app.ini b/app.ini      git's line
 *     index 3f2a1b9..8c41d07 100644       git's fields
 *     --- a/app.ini                       the labels
 *     +++ b/app.ini
 */

import type { SurepatchError } from "../../errors.js";
import type { FilePatch } from "../model.js";
import { endsInName, isNullDevice, readName, splitGitNames, withoutFolder } from "../names.js";
import type { Cursor } from "./cursor.js";
import { areFromSvn, asNewFile, asPair, isMissingSide, type Label, readLabel, withSuffixInName } from "./labels.js";
import { isLabelPair } from "./markers.js";
import type { WrittenSection } from "./prefixes.js";
import { unsupportedFile } from "./unsupported.js";

/** A first hunk that has no old lines, as `@@ -0,0 +1,3 @@` has none. Some tools number that side from 1. */
const EMPTY_OLD_SIDE = /^@@ -(?:0,0|1,0 \+1(?:,\d+)?) /;
const EMPTY_NEW_SIDE = /^@@ -(?:\S+ \+0|1(?:,\d+)? \+1),0 /;

const GIT_LINE = "diff --git ";
const GIT_FIELD =
  /^(old mode|new mode|deleted file mode|new file mode|(?:rename|copy) (?:from|to)|(?:dis)?similarity index|index) (.*)/s;

/** The lines of a header: git's, a `---`/`+++` pair, or both. */
interface HeaderLines {
  /** The index of the first line. */
  start: number;
  /** What follows `diff --git`, and the two names in it. */
  gitLine?: string;
  gitNames?: [string, string];
  /** git's other lines, such as "rename from", by their opening words. */
  fields: Map<string, string>;
  before?: Label;
  after?: Label;
}

/** A section before its hunks are read and its prefixes are taken off. */
export interface Header extends WrittenSection {
  /** Why the section cannot be applied. It is thrown unless the section is left out. */
  refusal?: SurepatchError;
}

type Naming = Pick<FilePatch, "operation" | "source" | "target" | "suffix"> & Pick<WrittenSection, "style">;

/** Reads the header at the cursor, and leaves the cursor below it. */
export function readHeader(cursor: Cursor): Header {
  const lines = readHeaderLines(cursor);
  const { start, gitLine, fields } = lines;
  const { operation, source, target, suffix, style } = nameMove(lines, cursor) ?? nameFile(lines, cursor);
  const oldMode = (fields.get("old mode") ?? fields.get("deleted file mode"))?.trim();
  const newMode = (fields.get("new mode") ?? fields.get("new file mode"))?.trim();
  const [hashes = "", mode] = fields.get("index")?.split(" ") ?? [];
  const [, oldHash, newHash] = /^([0-9a-f]{4,64})\.\.([0-9a-f]{4,64})\b/.exec(hashes) ?? [];
  const section: FilePatch = {
    operation,
    source,
    target,
    suffix,
    oldMode: permissionsOf(oldMode),
    newMode: permissionsOf(newMode),
    oldHash,
    newHash,
    fromGit: gitLine !== undefined || undefined,
    binary: skipBinaryContent(cursor) || undefined,
    hunks: [],
  };
  const modes = [oldMode, newMode, mode];
  const kind = unsupportedKindOf(section, modes);
  return { section, style, refusal: kind && unsupportedFile(kind, start) };
}

/** git's mode tells a link and a submodule. A binary file can only be deleted, since its hash stands for its content. */
function unsupportedKindOf(
  { operation, binary, oldHash }: FilePatch,
  modes: (string | undefined)[],
): "symlink" | "submodule" | "binary" | undefined {
  if (modes.includes("120000")) return "symlink";
  if (modes.includes("160000")) return "submodule";
  const isDeletedByHash = operation === "delete" && oldHash !== undefined;
  return binary && !isDeletedByHash ? "binary" : undefined;
}

function readHeaderLines(cursor: Cursor): HeaderLines {
  const start = cursor.at;
  const gitLine = cursor.line.startsWith(GIT_LINE) ? cursor.lineAt(cursor.at++).slice(GIT_LINE.length) : undefined;
  const gitNames = gitLine === undefined ? undefined : splitGitNames(gitLine.trim());
  const fields = new Map<string, string>();
  for (let field = GIT_FIELD.exec(cursor.line); field; field = GIT_FIELD.exec(cursor.lineAt(++cursor.at))) {
    fields.set(field[1] ?? "", field[2] ?? "");
  }
  const afterFields = cursor.at;
  const { before, after } = readLabels(cursor, gitLine);
  const header = { start, gitLine, gitNames, fields, before, after };
  if (ownsLabels(header, cursor)) return header;
  cursor.at = afterFields;
  return { start, gitLine, gitNames, fields };
}

/**
 * Reads the `---` and `+++` lines. What looks like a note, as in `notes (modified)`, is part of the name if git's line
 * has it too.
 */
function readLabels(cursor: Cursor, gitLine: string | undefined): Pick<HeaderLines, "before" | "after"> {
  if (isLabelPair(cursor, cursor.skipEmpty(cursor.at))) cursor.at = cursor.skipEmpty(cursor.at);
  const take = (marker: string): Label | undefined => {
    const label = cursor.line.startsWith(marker) ? readLabel(cursor.lineAt(cursor.at++)) : undefined;
    return label?.note && gitLine?.includes(withSuffixInName(label).name) ? withSuffixInName(label) : label;
  };
  const [before, after] = [take("--- "), take("+++ ")];
  return before && after ? asPair(before, after) : { before, after };
}

/**
 * Whether the labels belong to git's lines above them. git's header is whole without labels if it moves a file, sets a
 * mode, or makes or deletes an empty file. A pair for another file then starts the next section:
 *
 *     diff --git a/run.sh b/run.sh
 *     old mode 100644
 *     new mode 100755
 *     --- a/app.ini           another section
 *     +++ b/app.ini
 *
 * Below a header that is not whole, such a pair is a contradiction, and is refused.
 */
function ownsLabels({ gitNames, fields, before, after }: HeaderLines, cursor: Cursor): boolean {
  const isMove = fields.has("copy from") || fields.has("rename from");
  if (!gitNames || (!isMove && after?.name === gitNames[1])) return true;
  const names = [before?.name, after?.name].filter((name) => name !== undefined).filter((name) => !isNullDevice(name));
  const newName = names.at(-1);
  if (newName === undefined) return true;
  const [creates, deletes] = [before, after].map((label) => isNullDevice(label?.name ?? ""));
  const agrees = names.some((name) => gitNames.some((known) => isOneFile(name, known)));
  const edits = !creates && !deletes;
  // A pair for the source of a copy is a section of its own, since that file stays.
  if (fields.has("copy from")) return edits && isOneFile(newName, gitNames[1]);
  if (fields.has("rename from")) return edits && agrees;
  if (agrees) return true;

  const isWhole = [...fields.keys()].some((field) => field !== "index");
  const bothCreate = creates && fields.has("new file mode");
  const bothDelete = deletes && fields.has("deleted file mode");
  const isContinued = bothCreate || bothDelete;
  if (isWhole && !isContinued) return false;
  const problem = `names ${newName}, but the "diff --git" line above it names ${gitNames[1]}`;
  throw cursor.malformed(problem, "Use the same name in every line of that file's header.", cursor.at - 1);
}

/** Whether two names may be of one file, as `a/src/app.py` and `app.py` may. */
function isOneFile(...names: [string, string]): boolean {
  const [one = "", other = ""] = names.map((name) => name.trim().replace(/^(?:[ab]\/)?(?:\.\/)?/, ""));
  return endsInName(one, other) || endsInName(other, one);
}

/** A renamed or copied file, if the fields tell of one. */
function nameMove({ start, gitNames, fields }: HeaderLines, cursor: Cursor): Naming | undefined {
  const operation = (["rename", "copy"] as const).find(
    (verb) => fields.has(`${verb} from`) || fields.has(`${verb} to`),
  );
  if (!operation) return undefined;
  // A name may end in a space, but not in a header that is padded throughout.
  const isExact = fields.get("similarity index")?.endsWith("%");
  const [from, to] = ["from", "to"].map((side) => {
    const written = fields.get(`${operation} ${side}`) ?? "";
    return readName(isExact && /\S $/.test(written) ? written : written.trim());
  });
  if (!from || !to) throw cursor.malformed(`starts half a ${operation}`, `Give both "from" and "to".`, start);
  // These fields have no prefixes, unless a model has copied the names from git's line.
  const style = gitNames?.[0] === from && gitNames[1] === to ? "diff" : "plain";
  const [source = "", target = ""] = (gitNames ?? []).map(withoutFolder);
  // For a file in a submodule, only git's first line has the submodule's folder.
  const folder = source.slice(0, -from.length);
  const bothStartThere = source === folder + from && target === folder + to;
  if (folder.endsWith("/") && bothStartThere) return { operation, source, target, style };
  // svn adds the revision to the source of a copy.
  return { operation, source: from.replace(/@\d+$/, "") === source ? source : from, target: to, style };
}

/** A file that is edited, made or deleted. The labels name it, or else git's line. */
function nameFile(lines: HeaderLines, cursor: Cursor): Naming {
  const { start, gitNames, fields, before, after } = lines;
  const created = fields.has("new file mode") || isMissingSide(before, after, EMPTY_OLD_SIDE.test(cursor.line));
  const deleted = fields.has("deleted file mode") || isMissingSide(after, before, EMPTY_NEW_SIDE.test(cursor.line));
  const real = (name: string | undefined): string | undefined => (!name || isNullDevice(name) ? undefined : name);
  const source = real(before?.name) ?? real(gitNames?.[0]);
  const target = real(after && (created ? asNewFile(after) : after).name) ?? real(gitNames?.[1]);
  const ownName = created ? target : deleted ? source : (source ?? target);
  if (!ownName || (created && deleted)) {
    throw cursor.malformed("starts a header that names no file", 'Write "--- a/PATH" and "+++ b/PATH".', start);
  }
  const style = styleOf(lines, cursor);
  if (created) return { operation: "create", source, target, style };
  const suffix = before?.suffix;
  if (deleted) return { operation: "delete", source, target, suffix, style };
  return {
    operation: fields.has("new mode") ? "mode" : "modify",
    // A lone `---` or `+++` line names both sides.
    source: source ?? target?.replace(/^b\//, "a/"),
    target: target ?? source?.replace(/^a\//, "b/"),
    suffix,
    style,
  };
}

/** Who wrote the names. svn and quilt both put `Index:` and a rule above them, but only svn adds notes in brackets. */
function styleOf({ start, before, after }: HeaderLines, cursor: Cursor): WrittenSection["style"] {
  if (before && before.name === after?.name && areFromSvn([before, after])) return "svn";
  const hasIndex = cursor.lineAt(start - 2).startsWith("Index: ") && /^={67}$/.test(cursor.lineAt(start - 1));
  return hasIndex && ![before, after].some((label) => label?.note.startsWith("(")) ? "quilt" : "diff";
}

/** Whether git's stand-in for a binary file's hunks was there. */
function skipBinaryContent(cursor: Cursor): boolean {
  const followsLabels = cursor.lineAt(cursor.at - 1).startsWith("+++ ");
  if (followsLabels || !/^(?:Binary files .* differ|GIT binary patch)/.test(cursor.line)) return false;
  cursor.at++;
  while (/^(?:literal|delta) \d+/.test(cursor.line)) {
    do cursor.at++;
    while (/^[A-Za-z]\S{5,}\s*$/.test(cursor.line));
    cursor.at = cursor.skipEmpty(cursor.at);
  }
  return true;
}

/** git records only whether a file is executable. */
function permissionsOf(mode: string | undefined): number | undefined {
  if (mode === undefined) return undefined;
  return /^(?:100)?[0-7]{3}$/.test(mode) && Number.parseInt(mode, 8) & 0o100 ? 0o755 : 0o644;
}
