import { merge } from "../diff/merge.js";
import { SurepatchError } from "../errors.js";
import { tally } from "../patch/model.js";
import { encode, tryDecode } from "../text/encoding.js";
import { plural } from "../text/phrases.js";
import type { History } from "../workspace/history/history.js";
import type { ChangeRecord, RestoredFile } from "../workspace/history/record.js";
import type { Draft } from "../workspace/tree/draft.js";
import { emptyFootprint, type FileReport, type Plan, tallyOf } from "./plan.js";

/** Undoes the change `id`, and with `since` every later one too. */
export function planUndo(
  draft: Draft,
  history: History,
  id: string,
  { since, file_path }: { since?: string; file_path?: string },
): Plan {
  const record = history.get(id);
  const records = since === undefined ? [record] : history.since(record);
  const only = file_path === undefined ? undefined : draft.tree.resolve(file_path);
  if (only !== undefined && records.some(({ files }) => files.some(({ path }) => path !== only))) {
    throw new SurepatchError(
      "bad_argument",
      `A change is undone whole, and this would touch other files than ${file_path}.`,
      "Leave out file_path, or get the change's diff from patch_history and revert that with file_path.",
    );
  }
  const plan = undoAll(draft, history, records);
  if (plan.rejection || plan.changes.length > 0 || since !== undefined) return plan;
  throw new SurepatchError(
    "already_applied",
    `Change ${id} has already been undone.`,
    "Name another change from the history.",
  );
}

/** Undoes changes, newest first, around whatever has been edited since. */
export function undoAll(draft: Draft, history: History, records: ChangeRecord[]): Plan {
  const conflicts = new Map<string, FileReport>();
  for (const record of records) {
    for (const file of history.contents(record)) {
      const problem = conflicts.has(file.path) ? undefined : undoFile(draft, file);
      if (problem === undefined) continue;
      const path = draft.tree.nameOf(file.path);
      const error = `Change ${record.id} cannot be undone: ${path} ${problem}.`;
      conflicts.set(file.path, { path, operation: "modify", status: "conflict", error });
    }
  }
  const files = [...conflicts.values()];
  if (files.length === 0) {
    const footprint = draft.footprint();
    return {
      ...footprint,
      tally: tallyOf(footprint, draft.tree),
      reverts: records.map(({ id }) => id),
    };
  }
  const others = files.length > 1 ? ` In all, ${plural(files.length, "file")} conflict.` : "";
  const hint = "Undo the later changes too, with since, or read the change's diff in the history and patch by hand.";
  const error = new SurepatchError("conflict", `${files[0]?.error}${others}`, hint);
  return { ...emptyFootprint(), tally: tally([]), rejection: { error, files } };
}

/** Answers with what is in the way, if anything is. */
function undoFile(
  draft: Draft,
  { path, renamedFrom, replaced, before, after, folder }: RestoredFile,
): string | undefined {
  if (draft.tree.stat(path)?.isDirectory()) return "is a folder now";
  const present = draft.read(path);
  if (!before) {
    if (present && !after?.bytes.equals(present.bytes)) return "was edited after it was created";
    draft.remove(path, folder);
    return undefined;
  }
  if (!after) {
    if (!present) draft.write(path, before);
    return !present || present.bytes.equals(before.bytes) ? undefined : "exists again, with other content";
  }
  const atOldName = renamedFrom === undefined ? undefined : oldNameOf(draft, path, renamedFrom);
  if (!present) return atOldName?.equals(before.bytes) ? undefined : "has been removed since";
  if (atOldName) return "cannot have its old name back, which is taken";

  if (replaced && ![before, after].some(({ bytes }) => bytes.equals(present.bytes))) {
    return "was edited after it took that name";
  }

  const bytes = present.bytes.equals(after.bytes) ? before.bytes : mergeBytes(after.bytes, present.bytes, before.bytes);
  if (typeof bytes === "number") return `has been edited since, at line ${bytes}`;
  const restored = { bytes, mode: present.mode === after.mode ? before.mode : present.mode, owner: present.owner };
  if (renamedFrom === undefined) draft.write(path, restored);
  else {
    draft.derive(path, renamedFrom, "rename", restored);
    draft.remove(path, folder);
  }
  return undefined;
}

function oldNameOf(draft: Draft, path: string, renamedFrom: string): Buffer | undefined {
  draft.respell(path, renamedFrom);
  return draft.read(renamedFrom)?.bytes;
}

/** The merged bytes, or the line of a conflict. Only UTF-16 needs decoding to be split into lines. */
function mergeBytes(base: Buffer, ours: Buffer, theirs: Buffer): Buffer | number {
  const [a, b, c] = [base, ours, theirs].map((bytes) => tryDecode(bytes, ""));
  const alike = a && b && c && a.encoding === b.encoding && a.encoding === c.encoding;
  const merged = alike ? merge(a.bytes, b.bytes, c.bytes) : merge(base, ours, theirs);
  if ("conflictLine" in merged) return merged.conflictLine;
  return alike ? encode({ ...a, ...merged }) : merged.bytes;
}
