/**
 * A patch that landed by tolerance did not do quite what its text says, so its text cannot undo it exactly.
 * Where the history shows what it really did, that is what a revert by patch takes back.
 */

import { diffHunks } from "../diff/hunks.js";
import { SurepatchError } from "../errors.js";
import { Guesses } from "../guesses.js";
import type { FilePatch } from "../patch/model.js";
import { reversePatch } from "../patch/reverse.js";
import { Applier } from "../place/place.js";
import { tryDecode } from "../text/encoding.js";
import { append } from "../text/lists.js";
import type { RestoredFile } from "../workspace/history/contents.js";
import type { History } from "../workspace/history/history.js";
import type { ChangeRecord } from "../workspace/history/record.js";
import type { Draft } from "../workspace/tree/draft.js";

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
  const placer = new Applier({ encoding }, new Guesses(true));
  return (reversed) => {
    const { operation, source = "", hunks } = reversed;
    const [forward] = operation === "modify" || operation === "rename" ? reversePatch({ files: [reversed] }).files : [];
    if (!forward || hunks.length === 0) return reversed;
    const file = draft.tree.resolve(source);
    for (const version of versionsOf(file)) {
      const [before, after] = [version.before, version.after].map(
        (content) => content && tryDecode(content.bytes, source),
      );
      const placement = before && after && unlessRefused(() => placer.apply(before, source, forward));
      if (
        !before ||
        !after ||
        !placement ||
        placement.failures.length > 0 ||
        !placement.result.bytes.equals(after.bytes)
      )
        continue;
      // The patch's own context serves better around later edits, as long as its text is true.
      const isUntouched = version.after?.bytes.equals(draft.read(file)?.bytes ?? Buffer.alloc(0));
      const hasContext = hunks.every(({ lines }) => lines.some(({ kind }) => kind === "context"));
      const isTrue = !placement.tolerated && (placement.notes.length === 0 || (hasContext && !isUntouched));
      return isTrue ? reversed : { ...reversed, hunks: diffHunks(after, before) };
    }
    return reversed;
  };
}

/** For a file, its contents before and after its latest changes that still stand, newest first. */
function recentVersions(history: History): (file: string) => Iterable<RestoredFile> {
  const records = new Map<string, ChangeRecord[]>();
  let left = RECENT;
  for (const { record, reverted } of history.list()) {
    if (left-- === 0) break;
    for (const { path } of reverted ? [] : record.files) append(records, path, [record]);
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
