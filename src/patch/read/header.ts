/** What a section's header says of its file. */

import type { SurepatchError } from "../../errors.js";
import type { FilePatch } from "../model.js";
import { isNullDevice, readName, withoutFolder } from "../names.js";
import type { Cursor } from "./cursor.js";
import { type HeaderLines, readHeaderLines } from "./header-lines.js";
import { areFromSvn, asNewFile, isAbsent } from "./labels.js";
import type { Written } from "./prefixes.js";
import { unsupportedFile } from "./unsupported.js";

const EMPTY_OLD_SIDE = /^@@ -(?:0,0|1,0 \+1(?:,\d+)?) /;
const EMPTY_NEW_SIDE = /^@@ -(?:\S+ \+0|1(?:,\d+)? \+1),0 /;

export interface Header extends Written {
  /** Why the section cannot be applied. It is thrown unless the section is left out. */
  refusal?: SurepatchError;
}

type Naming = Pick<FilePatch, "operation" | "source" | "target" | "suffix"> & Pick<Written, "style">;

export function readHeader(cursor: Cursor): Header {
  const lines = readHeaderLines(cursor);
  const { start, gitLine, fields } = lines;
  const { operation, source, target, suffix, style } = nameMove(lines, cursor) ?? nameFile(lines, cursor);
  const oldMode = (fields.get("old mode") ?? fields.get("deleted file mode"))?.trim();
  const newMode = (fields.get("new mode") ?? fields.get("new file mode"))?.trim();
  const [hashes = "", mode] = fields.get("index")?.split(" ") ?? [];
  const [, oldHash, newHash] = /^([0-9a-f]{7,64})\.\.([0-9a-f]{7,64})\b/.exec(hashes) ?? [];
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
  const lacksContent = section.binary && !(section.operation === "delete" && oldHash);
  const kind = modes.includes("120000") ? "symlink" : modes.includes("160000") ? "submodule" : lacksContent && "binary";
  return { section, style, refusal: kind ? unsupportedFile(kind, start) : undefined };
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
  const style = gitNames?.[0] === from && gitNames[1] === to ? "diff" : "plain";
  const [source = "", target = ""] = (gitNames ?? []).map(withoutFolder);
  // For a file in a submodule, only git's first line has the submodule's folder.
  const folder = source.slice(0, -from.length);
  if (folder.endsWith("/") && source === folder + from && target === folder + to)
    return { operation, source, target, style };
  // svn adds the revision to the source of a copy.
  return { operation, source: from.replace(/@\d+$/, "") === source ? source : from, target: to, style };
}

function nameFile(lines: HeaderLines, cursor: Cursor): Naming {
  const { start, gitNames, fields, before, after } = lines;
  const created = fields.has("new file mode") || isAbsent(before, after, EMPTY_OLD_SIDE.test(cursor.line));
  const deleted = fields.has("deleted file mode") || isAbsent(after, before, EMPTY_NEW_SIDE.test(cursor.line));
  const real = (name: string | undefined): string | undefined => (!name || isNullDevice(name) ? undefined : name);
  const source = real(before?.name) ?? real(gitNames?.[0]);
  const target = real(after && (created ? asNewFile(after) : after).name) ?? real(gitNames?.[1]);
  if ((created && (deleted || !target)) || (deleted && !source) || (!source && !target)) {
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

function styleOf({ start, before, after }: HeaderLines, cursor: Cursor): Written["style"] {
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
