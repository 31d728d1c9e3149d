import { expect, test } from "vitest";
import { rehearsal } from "../../src/mcp/warm-up.js";
import { folder, snapshot } from "../support/folders.js";

test("the rehearsal is a dry run that lands verbatim, and leaves no state", async () => {
  const stateDir = folder();
  const { structuredContent } = await rehearsal(stateDir)();
  const cleanly = { operation: "modify", hunks: undefined };
  expect(structuredContent).toMatchObject({ success: true, dry_run: true, files: [cleanly, cleanly, cleanly] });
  expect(snapshot(stateDir)).toEqual({});
});
