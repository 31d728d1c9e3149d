import { SurepatchError } from "../errors.js";
import type { Cursor } from "./cursor.js";
import { isLabelPair } from "./markers.js";
import type { FileOperation, FilePatch } from "./model.js";
import { isNullDevice, type Label, type Names, readLabel, splitGitNames, stripPrefixes, unquoteName } from "./names.js";

const GIT_FIELD =
  /^(old mode|new mode|deleted file mode|new file mode|(?:rename|copy) (?:from|to)|(?:dis)?similarity index|index) (.*)/s;
const EMPTY_OLD_SIDE = /^@@ -0,0 /;
const EMPTY_NEW_SIDE = /^@@ -\S+ \+0,0 /;

type Fields = Map<string, string>;

/** Reads a section's header: git's lines, a `---`/`+++` pair, or both. */
export function readHeader(cursor: Cursor): FilePatch {
  const start = cursor.at;
  const isGit = cursor.line.startsWith("diff --git ");
  const gitNames = isGit
    ? splitGitNames(
        cursor
          .lineAt(cursor.at++)
          .slice("diff --git ".length)
          .trim(),
      )
    : undefined;
  const fields = readFields(cursor);
  const [before, after] = readLabels(cursor, gitNames);
  const oldMode = readMode(fields.get("old mode") ?? fields.get("deleted file mode"));
  const newMode = readMode(fields.get("new mode") ?? fields.get("new file mode"));
  const [, oldHash, newHash] = /^([0-9a-f]{7,64})\.\.([0-9a-f]{7,64})\b/.exec(fields.get("index") ?? "") ?? [];
  const section = (operation: FileOperation, { source, target, prefixes }: Partial<Names>): FilePatch => ({
    operation,
    source,
    target,
    prefixes,
    oldMode,
    newMode,
    oldHash,
    newHash,
    fromGit: isGit || undefined,
    hunks: [],
  });
  readMode(fields.get("index")?.split(" ")[1]);

  for (const operation of ["rename", "copy"] as const) {
    const [from, to] = [fields.get(`${operation} from`), fields.get(`${operation} to`)];
    if (from === undefined && to === undefined) continue;
    if (!from || !to) throw cursor.malformed(`starts half a ${operation}`, `Give both "from" and "to".`, start);
    return section(operation, { source: unquoteName(from), target: unquoteName(to) });
  }

  const created = fields.has("new file mode") || isAbsent(before, EMPTY_OLD_SIDE.test(cursor.line));
  const deleted = fields.has("deleted file mode") || isAbsent(after, EMPTY_NEW_SIDE.test(cursor.line));
  const names = namesOf(before, after, gitNames);
  if (!names || (created && deleted)) {
    throw cursor.malformed("starts a header that names no file", 'Write "--- a/PATH" and "+++ b/PATH".', start);
  }
  if (created) return section("create", { ...names, source: undefined });
  if (deleted && oldHash) skipBinaryContent(cursor);
  if (deleted) return section("delete", { ...names, target: undefined });
  return section(newMode === undefined ? "modify" : "mode", names);
}

function skipBinaryContent(cursor: Cursor): void {
  if (!/^(?:Binary files .* differ|GIT binary patch)/.test(cursor.line)) return;
  cursor.at++;
  while (/^(?:literal|delta) \d+/.test(cursor.line)) {
    do cursor.at++;
    while (/^[A-Za-z]\S{5,}$/.test(cursor.line));
    cursor.at = cursor.skipEmpty(cursor.at);
  }
}

const isAbsent = (label: Label | undefined, hasNoLines: boolean): boolean =>
  label !== undefined && (label.absent || (label.epoch && hasNoLines));

function readFields(cursor: Cursor): Fields {
  const fields: Fields = new Map();
  for (let field = GIT_FIELD.exec(cursor.line); field; field = GIT_FIELD.exec(cursor.lineAt(++cursor.at))) {
    fields.set(field[1] ?? "", field[2] ?? "");
  }
  return fields;
}

function readLabels(cursor: Cursor, gitNames: [string, string] | undefined): [Label | undefined, Label | undefined] {
  const start = cursor.at;
  if (isLabelPair(cursor, cursor.skipEmpty(start))) cursor.at = cursor.skipEmpty(start);
  const take = (marker: string): Label | undefined =>
    cursor.line.startsWith(marker) ? readLabel(cursor.lineAt(cursor.at++)) : undefined;
  const [before, after] = [take("--- "), take("+++ ")];
  const isKnown = (label: Label | undefined): boolean => {
    const name = label?.name.replace(/^[ab]\//, "");
    return name !== undefined && (gitNames?.some((known) => known.endsWith(name) || name.endsWith(known)) ?? true);
  };
  if (isKnown(before) || isKnown(after)) return [before, after];
  // After a git header with no hunks, a pair that names another file starts the next section.
  cursor.at = start;
  return [undefined, undefined];
}

function namesOf(before?: Label, after?: Label, gitNames?: [string, string]): Names | undefined {
  const real = (name: string | undefined): string | undefined => (!name || isNullDevice(name) ? undefined : name);
  const source = real(before?.name) ?? real(gitNames?.[0]);
  const target = real(after?.name) ?? real(gitNames?.[1]);
  if (source && target) return stripPrefixes(source, target, gitNames !== undefined);
  const only = (source ?? target)?.replace(/^[ab]\//, "");
  return only ? { source: only, target: only } : undefined;
}

function readMode(written: string | undefined): number | undefined {
  const mode = written?.trim();
  if (mode === undefined) return undefined;
  if (mode === "120000" || mode === "160000") {
    const kind = mode === "120000" ? "symlink" : "submodule";
    throw new SurepatchError(
      "unsupported",
      `The patch changes a ${kind} (mode ${mode}).`,
      `Leave that section out, and change the ${kind} with git.`,
    );
  }
  return /^(?:100)?[0-7]{3}$/.test(mode) && Number.parseInt(mode, 8) & 0o100 ? 0o755 : 0o644;
}
