import { expect, test } from "vitest";
import { ok, refused, workspace } from "../support/workspace.js";

const TEXT = "import os\nimport sys\n";
const PATCH = "--- a/a.py\n+++ b/a.py\n@@\n import os\n+import json\n";

test.each([
  ["\nChanges:\n- added json\n", "Changes:"],
  ["Changes:\n- added json\n", "Changes:"],
  ["\n## Summary\n\n- Added `json`, which\n  is needed\n- kept os\n\nThat is all.\n", "## Summary"],
  [" import sys\n\n- added json\n", "- added json"],
])("a hunk that runs into %j is told so", async (remark, opening) => {
  const w = workspace({ "a.py": TEXT });
  const { hint } = await refused(w.applyPatch({ patch: PATCH + remark }), "not_found");
  expect(hint).toContain(`If "${opening}" starts a remark`);
  await ok(w.applyPatch({ patch: PATCH + remark.slice(0, remark.indexOf(opening)) }));
  expect(w.read("a.py")).toBe("import os\nimport json\nimport sys\n");
});

test("a line of the file is no remark", async () => {
  const w = workspace({ "a.py": "import os\n\nChanges:\n" });
  const { hint } = await refused(w.applyPatch({ patch: `${PATCH}\nChanges:\n- added json\n` }), "not_found");
  expect(hint).not.toContain("remark");
});
