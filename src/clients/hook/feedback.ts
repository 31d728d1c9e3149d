/** What the model is told of its own edits: the review's new warnings, each as `path:line:column: message`. */

import { TextPair } from "../../diff/differences.js";
import { diffHunks } from "../../diff/hunks.js";
import { unlessRefused } from "../../errors.js";
import type { Hunk, HunkLine } from "../../patch/model.js";
import { conflictWarnings, mayHaveMarkers } from "../../review/conflict-markers.js";
import { Parsers, parseDeadline } from "../../review/parsers.js";
import { suspectLines } from "../../review/suspect-lines.js";
import { hasChecker, newErrors, syntaxWarnings } from "../../review/syntax.js";
import { type Decoded, fromString, linesOf, tryDecode } from "../../text/encoding.js";
import type { CaughtChange } from "../../workspace/baseline/attribution.js";
import type { Settings } from "../../workspace/settings.js";
import { relativeName } from "../../workspace/tree/paths.js";

/** A code generator may write thousands of files, and all that is said of them takes room in the model's context. */
const MOST_WARNINGS = 20;

/** Names are relative to `folder`, where the agent is. The time for parsing is that of one write. */
export async function feedbackOn(caught: CaughtChange[], folder: string, { syntax }: Settings): Promise<string[]> {
  const [parsers, deadline] = [new Parsers(), parseDeadline()];
  const warnings: string[] = [];
  for (const { path, before, after, origin } of caught.flatMap(({ changes }) => changes)) {
    if (warnings.length >= MOST_WARNINGS || performance.now() > deadline) break;
    const name = relativeName(folder, path);
    // A file that was only renamed has nothing new.
    const fresh = after && !origin ? tryDecode(after.bytes, name) : undefined;
    if (!fresh) continue;
    const old = (before && tryDecode(before.bytes, name)) ?? fromString("");
    const edit = new TextPair(linesOf(old), linesOf(fresh), deadline);
    const errors = syntax !== "off" && hasChecker(name) ? await newErrors(parsers, name, edit, deadline) : undefined;
    const markers = mayHaveMarkers(old.bytes) || mayHaveMarkers(fresh.bytes) ? conflictWarnings(name, edit) : [];
    warnings.push(...[...syntaxWarnings(name, errors ?? []), ...markers].map(({ message }) => message));
    warnings.push(...suspectWarnings(name, old, fresh));
  }
  return warnings.slice(0, MOST_WARNINGS);
}

function suspectWarnings(name: string, old: Decoded, fresh: Decoded): string[] {
  // The hunks of a huge diff make their lines anew each time, unless they are copied.
  const hunks = unlessRefused(() => diffHunks(old, fresh).map((hunk) => ({ ...hunk }))) ?? [];
  return suspectLines(hunks, fresh.bytes).map(({ line, problem }) => {
    const column = line.text.search(/\S/) + 1;
    return `${name}:${numberOf(line, hunks)}:${column}: ${problem.replace(/^:? /, "")}`;
  });
}

/** The number of an added line in the new file. */
function numberOf(line: HunkLine, hunks: Hunk[]): number {
  const { newStart = 1, lines = [] } = hunks.find((hunk) => hunk.lines.includes(line)) ?? {};
  return newStart + lines.filter(({ kind }) => kind !== "remove").indexOf(line);
}
