/**
 * A patch that landed by tolerance did not do quite what its text says, so its text cannot undo it exactly.
 * Where the history shows what it really did, that is what a revert by patch takes back.
 */

import { diffHunks } from "../diff/hunks.js";
import { merge } from "../diff/merge.js";
import { SurepatchError } from "../errors.js";
import { Guesses } from "../guesses.js";
import type { FilePatch, Hunk } from "../patch/model.js";
import { reversePatch } from "../patch/reverse.js";
import { Placer } from "../place/place.js";
import { type Decoded, tryDecode } from "../text/encoding.js";
import { append } from "../text/lists.js";
import type { RestoredFile } from "../workspace/history/contents.js";
import type { History } from "../workspace/history/history.js";
import type { ChangeRecord } from "../workspace/history/record.js";
import type { Draft } from "../workspace/tree/draft.js";
import type { Content } from "../workspace/tree/tree.js";

/** How far back the patch's own change is sought: among all changes, and among those to one file. */
const RECENT = 200;
const RECENT_PER_FILE = 5;

/** Answers with the way to correct each section of a reversed patch. */
export function asLanded(
  draft: Draft,
  history: History,
  encoding: string | undefined,
): (reversed: FilePatch) => FilePatch {
  const versionsOf = recentVersions(history);
  const placer = new Placer({ encoding }, new Guesses(true));
  return (reversed) => {
    const { operation, source = "", hunks } = reversed;
    const [forward] = operation === "modify" || operation === "rename" ? reversePatch({ files: [reversed] }).files : [];
    if (!forward || hunks.length === 0) return reversed;
    const file = draft.tree.resolve(source);
    const read = (content: Content | undefined): Decoded | undefined => content && tryDecode(content.bytes, source);
    for (const version of versionsOf(file)) {
      const [before, after] = [read(version.before), read(version.after)];
      if (!before || !after) continue;
      const placement = unlessRefused(() => placer.place(before, source, forward));
      if (!placement || placement.failures.length > 0 || !placement.result.bytes.equals(after.bytes)) continue;
      if (!placement.tolerated && placement.notes.length === 0) return reversed;
      return { ...reversed, hunks: undoing(before, after, read(draft.read(file)), source) };
    }
    return reversed;
  };
}

/** The hunks that take a change back, around later edits if it can be. Otherwise they will fail, and say why. */
function undoing(before: Decoded, after: Decoded, present: Decoded | undefined, name: string): Hunk[] {
  const merged = present && merge(after.bytes, present.bytes, before.bytes, name);
  const hunks = present && merged && "bytes" in merged ? diffHunks(present, { ...present, ...merged }) : [];
  return hunks.length > 0 ? hunks : diffHunks(after, before);
}

/** For a file, its contents before and after its latest changes, newest first. */
function recentVersions(history: History): (file: string) => Iterable<RestoredFile> {
  const records = new Map<string, ChangeRecord[]>();
  let left = RECENT;
  for (const { record } of history.list()) {
    if (left-- === 0) break;
    for (const { path } of record.files) append(records, path, [record]);
  }
  let latest: { record: ChangeRecord; files: Map<string, RestoredFile> } | undefined;
  return function* (file) {
    for (const record of records.get(file)?.slice(0, RECENT_PER_FILE) ?? []) {
      if (latest?.record !== record) {
        const contents = unlessRefused(() => history.contents(record)) ?? [];
        latest = { record, files: new Map(contents.map((each) => [each.path, each])) };
      }
      const version = latest.files.get(file);
      if (version) yield version;
    }
  };
}

function unlessRefused<T>(attempt: () => T): T | undefined {
  try {
    return attempt();
  } catch (error) {
    if (error instanceof SurepatchError) return undefined;
    throw error;
  }
}
