import { expect, test } from "vitest";
import { HAS_MODES } from "../../support/system.js";
import { ok, refused, warningsOf, workspace } from "../../support/workspace.js";

test.runIf(HAS_MODES)("a mode that is set already needs no offer, and alone it is already applied", async () => {
  const mode = "diff --git a/run b/run\nold mode 100755\nnew mode 100644\n";
  const w = workspace({ run: "x\n", a: "a\n" });
  const result = await ok(w.applyPatch({ patch: `${mode}diff --git a/a b/a\n--- a/a\n+++ b/a\n@@\n-a\n+b\n` }));
  expect([w.read("a"), warningsOf(result)]).toEqual(["b\n", []]);
  await refused(w.applyPatch({ patch: mode }), "already_applied");
});
