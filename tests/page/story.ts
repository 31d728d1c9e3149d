import { edit, numbered } from "../support/folders.js";
import { connect, newestClient, shell } from "../support/processes.js";
import { ok, workspace } from "../support/workspace.js";

export const PASSWORD = `password = "${"tr0ub4dor"}"`;

/** Two agents edit `a.txt` and `b.txt`, in three changes, and the history's page is written. */
export async function twoAgents() {
  const w = workspace({ "a.txt": numbered(60), "b.txt": numbered(30) });
  const agent = async (name) => {
    const { call } = await connect([w.root], {
      client: newestClient({}, name),
      env: { SUREPATCH_STATE_DIR: w.stateDir },
    });
    return async (description, patch) => (await ok(call("apply_patch", { patch, description }))).change_id;
  };
  const [claude, codex] = [await agent("claude"), await agent("codex")];
  const ids = [
    await claude("Rename things", edit("a.txt", 5, "five") + edit("a.txt", 40, "forty") + edit("b.txt", 5, "five")),
    await codex("Log in", edit("a.txt", 20, PASSWORD)),
    await claude("Drop a line", edit("a.txt", 50, "").replace("+\n", "")),
  ];
  shell(w, ["history", "--since", "1h", "--html", "p.html"], "", { TZ: "America/New_York" });
  return { w, ids };
}
