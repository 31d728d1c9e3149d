import { SurepatchError } from "../../errors.js";
import { plural } from "../../text/phrases.js";
import type { FAILURES, HunkReport } from "./report.js";

type Failure = (typeof FAILURES)[number];

/** Most pressing first: a patch is only called already applied when that is all that is wrong with it. */
const HINTS: Record<Failure, string> = {
  not_found: "Copy the file's real lines from `nearest` into each failed hunk, and send the patch again.",
  ambiguous: "Add context lines that only the intended place has, or put its line from `candidates` in the @@ header.",
  overlap: "Join the hunks that change the same lines into one.",
  already_applied:
    "Leave out the hunks that are already in the file. To add a true duplicate, give its exact line and set strict.",
};

export const isFailure = (status: string): status is Failure => status in HINTS;

/** Sums up failed hunks in one refusal. */
export function mismatch(files: { path: string; hunks?: HunkReport[] }[]): SurepatchError | undefined {
  const firstWith = (cause: Failure): { path: string; hunk: HunkReport } | undefined => {
    for (const { path, hunks } of files) {
      const hunk = hunks?.find(({ status }) => status === cause);
      if (hunk) return { path, hunk };
    }
    return undefined;
  };
  const causes = Object.keys(HINTS).filter(isFailure).filter(firstWith);
  const [cause] = causes;
  const first = cause && firstWith(cause);
  if (!cause || !first) return undefined;

  const others = files.reduce((count, { hunks = [] }) => count + hunks.length, -1);
  const { hunk, reason = "", line, nearest, candidates } = first.hunk;
  const where = candidates ? ` (lines ${candidates.join(", ")})` : placeOf(line, nearest?.line);
  const verdict = cause === "overlap" ? "overlaps another" : `is ${cause.replace("_", " ")}`;
  const rest = others > 0 ? ` ${plural(others, "other hunk")} failed too.` : "";
  const problem = `Hunk ${hunk} of ${first.path} ${verdict}${where}. ${reason}${rest}`;
  return new SurepatchError(cause, problem.trimEnd(), causes.map((each) => HINTS[each]).join(" "));
}

function placeOf(line: number | undefined, nearest: number | undefined): string {
  if (line !== undefined) return ` at line ${line}`;
  return nearest === undefined ? "" : ` (nearest at line ${nearest})`;
}
