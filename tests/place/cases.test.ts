// Runs the cases in cases/. Each starts with "======== TITLE", and has three parts that start with "== ": a file, a patch
// and the outcome. That is "lands" or "offered as CAUSE, for DOUBT" with the resulting text, or "refused as CAUSE".
import fs from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { Guesses } from "../../src/guesses.js";
import { applyToText, parsePatch } from "../../src/index.js";
import { Placer } from "../../src/place/place.js";
import { fromString } from "../../src/text/encoding.js";

const CASES = path.join(import.meta.dirname, "cases");

function doubtsAbout(file, patch) {
  const [guesses, [section]] = [new Guesses(true), parsePatch(patch).files];
  new Placer({}, guesses).place(fromString(file), section.target ?? "file", section);
  return [...new Set(guesses.made.flatMap(({ doubts }) => doubts))];
}

function outcomeOf(file, patch) {
  const [plain, guessed] = [applyToText(file, patch), applyToText(file, patch, { guess: true })];
  if (plain.success) return `lands\n${plain.text}`;
  if (!guessed.success) return `refused as ${plain.cause}\n`;
  return `offered as ${plain.cause}, for ${doubtsAbout(file, patch).join(" and ")}\n${guessed.text}`;
}

describe.each(fs.readdirSync(CASES))("%s", (name) => {
  const [, ...cases] = fs.readFileSync(path.join(CASES, name), "utf8").split(/^======== /m);
  test.each(cases.map((text) => text.split(/^== (?:file\n|patch\n)?/m)))("%s", (_, file, patch, outcome) => {
    expect(outcomeOf(file, patch)).toBe(outcome);
  });
});
