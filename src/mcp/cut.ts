/** Cuts a result down to what a model should be asked to read. The command and the library get it whole. */

import { isRecord } from "../text/json.js";

type Fields = Record<string, unknown>;

/** In bytes of JSON. The slack is for the fields that say what was left out. */
const ROOM = 9600;
export const TEXT_ROOM = 40_000;
/** More entries than could ever fit. */
const MOST_LISTED = ROOM / 20;
const FIELD_ROOM = 1200;
const SIDE_LIST_ROOM = 2000;

/** The fields that have a room of their own, and the way to the rest of each. */
const TEXTS: Record<string, (kept: string, result: Fields) => string> = {
  patch: (_, result) => wholePatch(result),
  patch_excerpt: (_, result) => wholePatch(result),
  rejected_patch: () => "rejected_patch is cut: the rest is the remaining failed hunks of your own patch.",
  diff: () => 'The diff is cut: read_lines shows the files, and "surepatch history CHANGE_ID" prints it whole.',
  text: (kept) => {
    const last = Number.parseInt(kept.slice(kept.lastIndexOf("\n", kept.length - 2) + 1), 10);
    const inLine = kept.endsWith("\n") ? "" : ` within line ${last}, where search can show more`;
    return `The text is cut${inLine}: go on with start_line ${last + 1}.`;
  },
};

const wholePatch = ({ output_file }: Fields): string =>
  `Only an excerpt is shown: ${output_file ? "the whole patch is in output_file" : "pass output_file to get it all"}.`;

const sizeOf = (value: unknown): number => Buffer.byteLength(JSON.stringify(value));
const countOf = (list: unknown): number => (Array.isArray(list) ? list.length : 0);
const recordsIn = (list: unknown, most?: number): Fields[] =>
  Array.isArray(list) ? list.slice(0, most).filter(isRecord) : [];
const hunksIn = (files: unknown): number => recordsIn(files).reduce((sum, file) => sum + countOf(file.hunks), 0);

export function cutToSize(result: Fields): Fields {
  const fitted: Fields = {};
  const texts: Fields = {};
  const notes: string[] = [];
  for (const [name, value] of Object.entries(result)) {
    const note = TEXTS[name];
    if (typeof value !== "string") fitted[name] = value;
    else if (!note) fitted[name] = shorten(value, name === "message" ? FIELD_ROOM / 2 : FIELD_ROOM);
    else {
      const kept = cutAtLine(value, TEXT_ROOM);
      if (kept !== value) notes.push(note(kept, result));
      texts[name === "patch" && kept !== value ? "patch_excerpt" : name] = kept;
    }
  }
  fitted.message = [fitted.message, ...notes].join(" ").replace(/\s*[\r\n]\s*/g, " ");
  if (notes.length > 0) fitted.truncated = true;
  const fits = countOf(fitted.files) + hunksIn(fitted.files) <= MOST_LISTED && sizeOf(fitted) <= ROOM;
  return { ...(fits ? fitted : fitLists(fitted)), ...texts };
}

function cutAtLine(text: string, room: number): string {
  const kept = cut(text, room);
  return kept === text ? text : kept.slice(0, kept.lastIndexOf("\n") + 1) || kept;
}

function shorten(text: string, room: number): string {
  const kept = cut(text, room);
  return kept === text ? text : `${kept}…`;
}

function cut(text: string, room: number): string {
  let kept = text.slice(0, room);
  for (let size = sizeOf(kept); size > room; size = sizeOf(kept))
    kept = kept.slice(0, Math.floor((kept.length * room) / size));
  return kept.length < text.length ? kept.replace(/[\ud800-\udbff]$/, "") : text;
}

function fitLists(result: Fields): Fields {
  const { files, history, warnings, skipped_files, ...fitted } = result;
  const keep = (name: string, list: unknown, entries: unknown[]): void => {
    if (!Array.isArray(list)) return;
    fitted[name] = entries;
    if (entries.length < list.length) fitted[`${name}_omitted`] = list.length - entries.length;
  };
  const room = (): number => ROOM - sizeOf(fitted);
  keep("warnings", warnings, leading(oneOfEachKindFirst(recordsIn(warnings)), Math.min(room(), SIDE_LIST_ROOM)));
  keep("skipped_files", skipped_files, leading(skipped_files, files ? Math.min(room(), SIDE_LIST_ROOM) : room()));
  const changes = recordsIn(history);
  keep(
    "history",
    history,
    leading(
      changes.map((change) => fitChange(change, changes.length > 1 ? 1000 : room())),
      room(),
    ),
  );

  const entries = fitFiles(recordsIn(files, MOST_LISTED), room(), result.success === false);
  keep("files", files, entries);
  if (hunksIn(entries) < hunksIn(files)) fitted.hunks_omitted = hunksIn(files) - hunksIn(entries);
  return fitted;
}

/** As many entries as fit, from the start. */
function leading(list: unknown, room: number): unknown[] {
  const entries: unknown[] = Array.isArray(list) ? list : [];
  let used = 0;
  const count = entries.findIndex((entry) => {
    used += sizeOf(entry) + 1;
    return used > room;
  });
  return count < 0 ? entries : entries.slice(0, count);
}

function oneOfEachKindFirst(warnings: Fields[]): Fields[] {
  const firsts = new Set(new Map(warnings.toReversed().map((warning) => [warning.kind, warning])).values());
  return warnings.toSorted((a, b) => Number(firsts.has(b)) - Number(firsts.has(a)));
}

function fitChange(change: Fields, room: number): Fields {
  const all = countOf(change.files);
  const files = leading(change.files, room - 500);
  const reverts = change.reverts && leading(change.reverts, 300);
  return { ...change, files, reverts, files_omitted: all - files.length || undefined };
}

/** A success lists its files before any hunks. In a failure, a file is of little use without them. */
function fitFiles(files: Fields[], room: number, failed: boolean): Fields[] {
  const bare = files.map((file) =>
    file.hunks ? { ...file, hunks: undefined, hunks_omitted: countOf(file.hunks) } : file,
  );
  const listed = failed ? bare : recordsIn(leading(bare, room));
  let left = failed ? room : room - sizeOf(listed);
  const entries: Fields[] = [];
  for (const [i, file] of listed.entries()) {
    if (failed) left -= sizeOf(file) + 1;
    if (failed && left < 0) break;
    const all = files[i]?.hunks;
    const hunks = leading(recordsIn(all, MOST_LISTED).map(withoutRepeats), left - 12);
    if (hunks.length > 0) left -= sizeOf(hunks) + 10;
    entries.push(hunks.length > 0 ? { ...file, hunks, hunks_omitted: countOf(all) - hunks.length || undefined } : file);
  }
  return entries;
}

/** `marked` holds both lines of a difference. */
function withoutRepeats(hunk: Fields): Fields {
  const { difference } = hunk;
  return isRecord(difference) ? { ...hunk, difference: { line: difference.line, marked: difference.marked } } : hunk;
}
