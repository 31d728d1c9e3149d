import { execFileSync } from "node:child_process";

/** The end-to-end tests drive the built command, which must be that of the present source. */
export function setup() {
  // CI has just built it, with `npm ci`.
  if (process.env.SUREPATCH_IS_BUILT) return;
  execFileSync("npm", ["run", "--silent", "build"], { stdio: "inherit", shell: process.platform === "win32" });
}
