import type { Failure, Offer } from "../operations/results.js";
import { isFailure } from "../place/explain/refusal.js";
import type { FileReport, Warning } from "../plan/plan.js";
import { sharedEdges } from "../text/similarity.js";
import { markWords, showDiff } from "./show-diff.js";
import { harmless, type Output } from "./terminal.js";

/** As results carry them. */
export type ShownFile = Pick<FileReport, "path" | "operation" | "from" | "error"> & {
  status?: string;
  hunks?: ShownHunk[];
};
type ShownHunk = Omit<NonNullable<FileReport["hunks"]>[number], "tolerance"> & { tolerance?: string };

/** Hints are written for a tool's caller. These are the same things in a shell. */
const SHELL_WORDS: [RegExp, string][] = [
  [/^Read offer\..*?If not:/g, "If that is just what you meant, run this again with --guess. If not:"],
  [/`nearest`/g, "above"],
  [/ from `candidates`/g, ""],
  [/\bfile_path\b/g, "--file"],
  [/\boutput_file\b/g, "--output"],
  [/\btarget_file\b/g, "a target"],
  [/\bpatch_history\b/g, '"surepatch history"'],
  [/(?<=set |leave out |with )(strict|since)\b/g, "--$1"],
];

export function showWarnings(err: Output, warnings: Warning[] = []): void {
  err.lines(
    warnings.map(({ kind, message }) => `${err.show(`warning[${kind}]`, "bold", "yellow")}: ${err.show(message)}`),
  );
}

export function showFiles(out: Output, files: ShownFile[]): void {
  out.lines(
    files.flatMap(({ operation, path, from, hunks = [] }) => [
      `${out.show(operation.padEnd(6), operation === "delete" ? "red" : "green")} ${out.show(from ? `${from} => ${path}` : path)}`,
      ...hunks.map((hunk) => out.show(`       ${landing(hunk)}`, "dim")),
    ]),
  );
}

function landing({ hunk, line, offset, tolerance }: ShownHunk): string {
  if (line === undefined) return `hunk ${hunk} changes nothing`;
  const moved = offset ? ` (offset ${offset > 0 ? "+" : ""}${offset})` : "";
  return `hunk ${hunk} at line ${line}${moved}${tolerance ? `, forgiving ${tolerance.replace("_", " ")}` : ""}`;
}

export function showFailure(err: Output, failure: Failure, files: ShownFile[] = []): void {
  const heading = (cause: string, text: string): string =>
    `${err.show(`error[${cause}]`, "bold", "red")}: ${err.show(text, "bold")}`;
  const blocks = files.flatMap((file) => [
    ...(file.error ? [heading(file.status ?? failure.cause, file.error), ""] : []),
    ...(file.hunks ?? [])
      .filter(({ status }) => isFailure(status))
      .flatMap((hunk) => [
        heading(hunk.status, `hunk ${hunk.hunk}: ${hunk.reason ?? "It is not in the file."}`),
        ...placeOf(err, file.path, hunk),
        "",
      ]),
  ]);
  const hint = SHELL_WORDS.reduce((text, [word, replacement]) => text.replace(word, replacement), failure.hint);
  const body = blocks.length > 0 ? blocks : [heading(failure.cause, failure.error)];
  err.lines(body);
  if (failure.offer) showOffer(err, failure.offer);
  err.lines([`${err.show("hint", "bold", "cyan")}: ${err.show(hint)}`]);
}

function showOffer(err: Output, { guesses, diff }: Offer): void {
  err.lines(guesses.map((guess) => `${err.show("guess", "bold", "yellow")}: ${err.show(guess)}`));
  if (err.isTerminal) showDiff(err, diff);
  else err.lines(diff.split(/\r?\n/).map((line) => err.show(line)));
}

/** The file's lines with the hunk's own beneath the one that differs, as a compiler shows an error. */
function placeOf(err: Output, path: string, { line, candidates, nearest, difference }: ShownHunk): string[] {
  const places = candidates ?? [difference?.line ?? nearest?.line ?? line];
  const lines = places.map((at) => `  ${err.show("-->", "cyan")} ${err.show(at ? `${path}:${at}` : path)}`);
  if (!nearest) return lines;
  const texts = nearest.text.split("\n");
  const width = Math.max(5, String(nearest.line + texts.length).length);
  const row = (label: string | number, text: string): string =>
    `${err.show(`${String(label).padStart(width)} |`, "cyan")} ${text}`;
  const { expected, found } = difference ?? {};
  const differing = difference ? difference.line - nearest.line : -1;
  const own = row(
    "patch",
    expected === undefined ? err.show("(lacks this line)", "dim") : markWords(err, expected, found, "red"),
  );
  const rows = texts.map((text, i) =>
    row(
      nearest.line + i,
      i === differing && found !== undefined ? markWords(err, text, expected, "green") : err.show(text),
    ),
  );
  if (!difference) return [...lines, ...rows];
  const pointer =
    expected === undefined || found === undefined ? [] : [row("", err.show(carets(expected, found), "bold", "red"))];
  return [...lines, ...rows.toSpliced(differing + Number(found !== undefined), 0, own, ...pointer)];
}

function carets(expected: string, found: string): string {
  const { head, tail } = sharedEdges(harmless(expected), harmless(found));
  const margin = harmless(expected).slice(0, head).replace(/[^\t]/g, " ");
  return margin + "^".repeat(Math.max(1, harmless(expected).length - head - tail));
}
