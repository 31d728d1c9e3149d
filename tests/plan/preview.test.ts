import { describe, expect, test } from "vitest";
import { ok, refused, workspace } from "../support/workspace.js";

const patch = "--- a/x\n+++ b/x\n@@ -1 +1 @@\n-old\n+newer\n";

describe.each([
  ["small", 10],
  ["small only before the edit", 8187],
  ["large", 50_000],
])("the preview of a file that is %s", (_, size) => {
  const rest = `${"a".repeat(size)}\n`;

  test("commits what it showed", async () => {
    const w = workspace({ x: `old\n${rest}` });
    const { preview_id } = await ok(w.applyPatch({ patch, dry_run: true }));
    await ok(w.applyPatch({ preview_id }));
    expect(w.read("x")).toBe(`newer\n${rest}`);
  });

  test("is stale once one byte has changed", async () => {
    const w = workspace({ x: `old\n${rest}` });
    const { preview_id } = await ok(w.applyPatch({ patch, dry_run: true }));
    w.write("x", `old\nb${rest.slice(1)}`);
    await refused(w.applyPatch({ preview_id }), "stale_revision");
  });
});
