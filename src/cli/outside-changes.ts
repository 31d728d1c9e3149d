/** A server tells nothing of changes beyond its roots. A person at the command is told of them, and which -C to use. */

import path from "node:path";
import { SurepatchError, unlessRefused } from "../errors.js";
import { folderOf, whyOutOfReach } from "../plan/undo/next-undo.js";
import { plural } from "../text/phrases.js";
import { parseTime } from "../text/time.js";
import type { ChangeRecord } from "../workspace/history/record.js";
import { isInside } from "../workspace/tree/paths.js";
import type { Shell } from "./shell.js";

/** The refusal of an id, given alone or to --since, whose change lies beyond this folder or is protected. */
export function refusalIfOutOfReach(
  { session }: Shell,
  id: string | undefined,
  since: string | undefined,
): SurepatchError | undefined {
  const { history: changes, guard } = session.store;
  const given = id ?? (since === undefined || parseTime(since) !== undefined ? undefined : since);
  const named = given === undefined ? [] : (unlessRefused(() => changes.named(given)) ?? []);
  const [record] = named;
  if (!record || named.some((each) => changes.isInReach(each))) return undefined;
  const { problem, hint } = whyOutOfReach(record, guard);
  return new SurepatchError("unknown_id", `Change ${record.id} ${problem}.`, hint);
}

/** Tells the person how many of `records` were left out, since they touch `name` and also a file outside the folder. */
export function noteOutsideChanges(shell: Shell, records: ChangeRecord[], name = "."): void {
  const { base } = shell.session.store.guard;
  const target = path.resolve(base, name);
  const beyond = records.filter(
    ({ files, inFormerFolder }) =>
      !inFormerFolder &&
      files.some((file) => isInside(target, file.path)) &&
      !files.every((file) => isInside(base, file.path)),
  );
  const [newestOne] = beyond;
  if (!newestOne) return;
  const folder = folderOf({ roots: newestOne.roots, files: beyond.flatMap(({ files }) => files) });
  const count = `${plural(beyond.length, "change")} that ${beyond.length === 1 ? "reaches" : "reach"}`;
  shell.note(`Left out: ${count} beyond this folder. Pass -C ${folder} to have all.`);
}
