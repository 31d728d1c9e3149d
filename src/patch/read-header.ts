import type { SurepatchError } from "../errors.js";
import type { Cursor } from "./cursor.js";
import { areFromSvn, asNewFile, isAbsent, type Label, readLabel, uncut } from "./labels.js";
import { isLabelPair } from "./markers.js";
import type { FilePatch } from "./model.js";
import { endsInName, isNullDevice, readName, splitGitNames, withoutFolder } from "./names.js";
import type { Written } from "./prefixes.js";
import { unsupportedFile } from "./unsupported.js";

const GIT_LINE = "diff --git ";
const GIT_FIELD =
  /^(old mode|new mode|deleted file mode|new file mode|(?:rename|copy) (?:from|to)|(?:dis)?similarity index|index) (.*)/s;
const EMPTY_OLD_SIDE = /^@@ -(?:0,0|1,0 \+1(?:,\d+)?) /;
const EMPTY_NEW_SIDE = /^@@ -(?:\S+ \+0|1(?:,\d+)? \+1),0 /;

type Fields = Map<string, string>;
type Labels = [before: Label | undefined, after: Label | undefined];

export interface Header extends Written {
  /** Why the section cannot be applied. It is thrown unless the section is left out. */
  refusal?: SurepatchError;
}

/** Reads a section's header: git's lines, a `---`/`+++` pair, or both. */
export function readHeader(cursor: Cursor): Header {
  const start = cursor.at;
  const gitLine = cursor.line.startsWith(GIT_LINE) ? cursor.lineAt(cursor.at++).slice(GIT_LINE.length) : undefined;
  const gitNames = gitLine === undefined ? undefined : splitGitNames(gitLine.trim());
  const fields = readFields(cursor);
  const labels = readLabels(cursor, gitLine, gitNames, fields);
  const modes = ["old mode", "deleted file mode", "new mode", "new file mode"].map((field) =>
    fields.get(field)?.trim(),
  );
  const [, oldHash, newHash] = /^([0-9a-f]{7,64})\.\.([0-9a-f]{7,64})\b/.exec(fields.get("index") ?? "") ?? [];
  const section: FilePatch = {
    operation: "modify",
    oldMode: permissionsOf(modes[0] ?? modes[1]),
    newMode: permissionsOf(modes[2] ?? modes[3]),
    oldHash,
    newHash,
    fromGit: gitLine !== undefined || undefined,
    hunks: [],
  };
  const style =
    nameMove(section, fields, gitNames, cursor, start) ?? nameFile(section, fields, labels, gitNames, cursor, start);

  const types = [...modes, fields.get("index")?.split(" ")[1]];
  if (skipBinaryContent(cursor)) section.binary = true;
  const isBinary = section.binary && !(section.operation === "delete" && oldHash);
  const kind = types.includes("120000") ? "symlink" : types.includes("160000") ? "submodule" : isBinary && "binary";
  return { section, style, refusal: kind ? unsupportedFile(kind, start) : undefined };
}

/** Names a renamed or copied file, if the fields tell of one. */
function nameMove(
  section: FilePatch,
  fields: Fields,
  gitNames: string[] | undefined,
  cursor: Cursor,
  start: number,
): Written["style"] | undefined {
  const operation = (["rename", "copy"] as const).find(
    (verb) => fields.has(`${verb} from`) || fields.has(`${verb} to`),
  );
  if (!operation) return undefined;
  // A name may end in a space, but not in a header that is padded throughout.
  const isExact = /%$/.test(fields.get("similarity index") ?? "");
  const [from, to] = ["from", "to"].map((side) => {
    const written = fields.get(`${operation} ${side}`) ?? "";
    return readName(isExact && / $/.test(written) && !/ {2}$/.test(written) ? written : written.trim());
  });
  if (!from || !to) throw cursor.malformed(`starts half a ${operation}`, `Give both "from" and "to".`, start);
  // For a file in a submodule, only git's first line has the submodule's folder.
  const [before = "", after = ""] = (gitNames ?? []).map(withoutFolder);
  const folder = before.slice(0, -from.length);
  const lacksFolder = folder.endsWith("/") && before === folder + from && after === folder + to;
  // svn adds the revision to the source of a copy.
  const source = from.replace(/@\d+$/, "") === before ? before : from;
  Object.assign(
    section,
    lacksFolder ? { operation, source: before, target: after } : { operation, source, target: to },
  );
  return gitNames?.[0] === from && gitNames[1] === to ? "diff" : "plain";
}

function nameFile(
  section: FilePatch,
  fields: Fields,
  [before, after]: Labels,
  gitNames: string[] | undefined,
  cursor: Cursor,
  start: number,
): Written["style"] {
  const created = fields.has("new file mode") || isAbsent(before, after, EMPTY_OLD_SIDE.test(cursor.line));
  const deleted = fields.has("deleted file mode") || isAbsent(after, before, EMPTY_NEW_SIDE.test(cursor.line));
  const real = (name: string | undefined): string | undefined => (!name || isNullDevice(name) ? undefined : name);
  const source = real(before?.name) ?? real(gitNames?.[0]);
  const target = real(after && (created ? asNewFile(after) : after).name) ?? real(gitNames?.[1]);
  if ((created && (deleted || !target)) || (deleted && !source) || (!source && !target)) {
    throw cursor.malformed("starts a header that names no file", 'Write "--- a/PATH" and "+++ b/PATH".', start);
  }
  if (created || deleted) Object.assign(section, { operation: created ? "create" : "delete", source, target });
  else {
    // A lone `---` or `+++` line names both sides.
    section.source = source ?? target?.replace(/^b\//, "a/");
    section.target = target ?? source?.replace(/^a\//, "b/");
    if (section.newMode !== undefined) section.operation = "mode";
  }
  if (before?.suffix && !created) section.suffix = before.suffix;
  if (before && after && source === target && areFromSvn([before, after])) return "svn";
  const hasIndex = cursor.lineAt(start - 2).startsWith("Index: ") && /^={67}$/.test(cursor.lineAt(start - 1));
  return hasIndex && ![before, after].some((label) => label?.note.startsWith("(")) ? "quilt" : "diff";
}

function readFields(cursor: Cursor): Fields {
  const fields: Fields = new Map();
  for (let field = GIT_FIELD.exec(cursor.line); field; field = GIT_FIELD.exec(cursor.lineAt(++cursor.at))) {
    fields.set(field[1] ?? "", field[2] ?? "");
  }
  return fields;
}

function readLabels(
  cursor: Cursor,
  gitLine: string | undefined,
  gitNames: string[] | undefined,
  fields: Fields,
): Labels {
  const start = cursor.at;
  if (isLabelPair(cursor, cursor.skipEmpty(start))) cursor.at = cursor.skipEmpty(start);
  const take = (marker: string): Label | undefined => {
    const label = cursor.line.startsWith(marker) ? readLabel(cursor.lineAt(cursor.at++)) : undefined;
    return label?.note && gitLine?.includes(uncut(label).name) ? uncut(label) : label;
  };
  const [before, after] = [take("--- "), take("+++ ")];
  // The same remark on both sides says nothing, so it is part of the name.
  if (before?.note.startsWith("(") && before.note === after?.note) return [uncut(before), uncut(after)];
  const names = [before, after].flatMap((label) => (label && !isNullDevice(label.name) ? label.name : []));
  if (!gitNames || names.length === 0) return [before, after];
  const isCopy = fields.has("copy from");
  const hasNullDevice = [before, after].some((label) => label && isNullDevice(label.name));
  const agrees = isCopy
    ? isOneFile(names.at(-1) ?? "", gitNames[1] ?? "")
    : names.some((name) => gitNames.some((known) => isOneFile(name, known)));
  if (agrees && !(hasNullDevice && (isCopy || fields.has("rename from")))) return [before, after];
  // git's header is whole without hunks if it moves a file, changes a mode, or makes or deletes an empty file.
  const isContinued = (field: string, label: Label | undefined): boolean =>
    fields.has(field) && isNullDevice(label?.name ?? "");
  const isWhole = [...fields.keys()].some((field) => field !== "index");
  if (!isWhole || isContinued("new file mode", before) || isContinued("deleted file mode", after)) {
    const problem = `names ${names.at(-1)}, but the "diff --git" line above it names ${gitNames[1]}`;
    throw cursor.malformed(problem, "Use the same name in every line of that file's header.", cursor.at - 1);
  }
  cursor.at = start;
  return [undefined, undefined];
}

function isOneFile(...names: [string, string]): boolean {
  const [one = "", other = ""] = names.map((name) => name.trim().replace(/^(?:[ab]\/)?(?:\.\/)?/, ""));
  return endsInName(one, other) || endsInName(other, one);
}

/** Whether git's stand-in for a binary file's hunks was there. */
function skipBinaryContent(cursor: Cursor): boolean {
  if (
    !/^(?:Binary files .* differ|GIT binary patch)/.test(cursor.line) ||
    cursor.lineAt(cursor.at - 1).startsWith("+++ ")
  )
    return false;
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
