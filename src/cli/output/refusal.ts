/** Prints a refusal as a compiler prints an error. */

import type { Failure, Offer } from "../../operations/results.js";
import { type HunkReport, isFailure } from "../../place/explain/hunk-report.js";
import type { FileReport } from "../../plan/plan.js";
import { sharedEdges } from "../../text/similarity.js";
import { markWords, showDiff } from "./diff.js";
import { escapeControls, type Output } from "./terminal.js";

export function showFailure(err: Output, failure: Failure & { files?: FileReport[] }): void {
  const heading = (cause: string, text: string): string =>
    `${err.show(`error[${cause}]`, "bold", "red")}: ${err.show(text, "bold")}`;
  const blocks = (failure.files ?? []).flatMap((file) => [
    ...(file.error ? [heading(file.status ?? failure.cause, file.error), ""] : []),
    ...(file.hunks ?? [])
      .filter(({ status }) => isFailure(status))
      .flatMap((hunk) => [
        heading(hunk.status, `hunk ${hunk.hunk}: ${hunk.reason ?? "It is not in the file."}`),
        ...excerptOf(err, file.path, hunk),
        "",
      ]),
  ]);
  const body = blocks.length > 0 ? blocks : [heading(failure.cause, failure.error)];
  err.lines(body);
  if (failure.offer) showOffer(err, failure.offer);
  err.lines([`${err.show("hint", "bold", "cyan")}: ${err.show(failure.hint)}`]);
}

function showOffer(err: Output, { guesses, diff }: Offer): void {
  err.lines(guesses.map((guess) => `${err.show("guess", "bold", "yellow")}: ${err.show(guess)}`));
  if (err.isTerminal) showDiff(err, diff);
  else err.lines(diff.split(/\r?\n/).map((line) => err.show(line)));
}

/** The file's lines with the hunk's own beneath the one that differs. */
function excerptOf(err: Output, path: string, { line, candidates, places, nearest, difference }: HunkReport): string[] {
  const numbers = candidates ?? [difference?.line ?? nearest?.line ?? line];
  const blocks = new Map(places?.map((place) => [place.line, place.within]));
  const lines = numbers.map((at) => {
    const within = at && blocks.get(at);
    return `  ${err.show("-->", "cyan")} ${err.show(at ? `${path}:${at}` : path)}${within ? err.show(`, in ${within}`, "dim") : ""}`;
  });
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
  const { head, tail } = sharedEdges(escapeControls(expected), escapeControls(found));
  const margin = escapeControls(expected).slice(0, head).replace(/[^\t]/g, " ");
  return margin + "^".repeat(Math.max(1, escapeControls(expected).length - head - tail));
}
