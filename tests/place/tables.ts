import { expect, test } from "vitest";
import { applyToText } from "../../src/index.js";
import { envelope } from "../support/folders.js";

/** In these tables `|` ends a line, and a patch that starts with `*` is an envelope. */
export const lines = (text) => (text === "" ? "" : `${text.replaceAll("|", "\n")}\n`);
export const patchOf = (hunks) =>
  hunks.startsWith("*") ? envelope(`*** Update File: x\n${lines(hunks.slice(1))}`) : lines(hunks);
export const apply = (file, hunks, options?) => applyToText(lines(file), patchOf(hunks), options);

export function lands(cases) {
  test.each(cases)("%s", (_, file, hunks, after) => {
    expect(apply(file, hunks)).toMatchObject({ success: true, text: lines(after) });
  });
}

export function refuses(cause, cases) {
  test.each(cases)(`${cause}: %s`, (_, file, hunks) => {
    expect(apply(file, hunks)).toMatchObject({ success: false, cause });
  });
}

export function offers(cases) {
  test.each(cases)("is offered: %s", (_, file, hunks, after) => {
    expect(apply(file, hunks)).toMatchObject({ success: false });
    const guessed = apply(file, hunks, { guess: true });
    expect(guessed).toMatchObject({
      text: lines(after),
      warnings: expect.arrayContaining([expect.objectContaining({ kind: "guess" })]),
    });
  });
}

export function neverOffers(cases) {
  test.each(cases)("is not even offered: %s", (_, file, hunks) => {
    expect(apply(file, hunks, { guess: true })).toMatchObject({ success: false, error_type: "context_mismatch" });
  });
}
