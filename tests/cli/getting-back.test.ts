import { expect, test } from "vitest";
import { edit, numbered } from "../support/folders.js";
import { shell } from "../support/processes.js";
import { workspace } from "../support/workspace.js";

const TEXT = numbered(60);
const as = (session) => ({ SUREPATCH_SESSION: session });

test("a person finds a session in the list, sees it, and takes it back by force", () => {
  const w = workspace({ a: TEXT });
  shell(w, ["apply"], edit("a", 10, "ten"), as("nightly"));
  shell(w, ["apply"], edit("a", 30, "thirty"), as("review"));
  expect(shell(w, ["history"]).out).toMatch(/review.*\n.*nightly/);
  expect(shell(w, ["history", "--session", "nightly"]).out.match(/^\+\w+/gm)).toEqual(["+ten"]);
  w.write("a", w.read("a").replace("ten", "mine"));
  expect(shell(w, ["undo", "--session", "nightly"])).toMatchObject({
    status: 1,
    err: expect.stringContaining("--force"),
  });
  expect(shell(w, ["undo", "--session", "nightly", "--force"]).err).toContain("warning[overwritten]");
  expect(shell(w, ["undo", "--since", "1h", "--mine"], "", as("review")).status).toBe(0);
  expect(w.read("a")).toBe(TEXT);
});

test("a bare undo takes a hunk, then a folder, then the rest", () => {
  const w = workspace({ "d/a": TEXT, "d/e/b": TEXT, c: TEXT });
  shell(w, ["apply"], edit("d/a", 10, "x") + edit("d/a", 30, "y") + edit("d/e/b", 10, "x") + edit("c", 10, "x"));
  const changedAfter = (...flags) => {
    expect(shell(w, ["undo", ...flags]).status).toBe(0);
    return ["d/a", "d/e/b", "c"].map(
      (name) =>
        w
          .read(name)
          .match(/^[xy]$/gm)
          ?.join("") ?? "",
    );
  };
  expect(changedAfter("--file", "d/a", "--hunk", "1")).toEqual(["y", "x", "x"]);
  expect(changedAfter("--file", "d/")).toEqual(["", "", "x"]);
  expect(shell(w, ["undo", "--file", "d"]).err).toContain("nothing left to undo in d");
  expect(changedAfter()).toEqual(["", "", ""]);
});

test("history FILE:LINE lists one change, or says why there is none", () => {
  const w = workspace({ a: TEXT });
  shell(w, ["apply", "-m", "Spell it"], edit("a", 10, "ten"));
  expect(shell(w, ["history", "a:10:3"]).out).toContain("Spell it");
  expect(shell(w, ["history", "a:11"])).toMatchObject({
    status: 0,
    out: "",
    err: expect.stringContaining("No change"),
  });
});

test("a bare undo that has come to the end of a pruned history says so", () => {
  const w = workspace({ a: TEXT });
  for (const line of [10, 30]) shell(w, ["--history-size", "1", "apply"], edit("a", line, "x"));
  expect(shell(w, ["undo"]).status).toBe(0);
  expect(shell(w, ["undo"])).toMatchObject({ status: 1, err: expect.stringContaining("have been pruned") });
});

test("changes that cancel out say so, in place of their diff", () => {
  const w = workspace({ a: TEXT });
  shell(w, ["apply"], edit("a", 10, "ten"));
  shell(w, ["undo"]);
  for (const flags of [[], ["--stat"]])
    expect(shell(w, ["history", "--since", "10m", ...flags]).err).toContain("cancel each other out");
});
