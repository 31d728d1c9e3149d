// npm builds the package when it installs it from git or a folder. With -g, it leaves out the tools for that,
// and would link the command to a clone that it then deletes. So this stops it early, and names the ways that work.
import { createRequire } from "node:module";

try {
  createRequire(import.meta.url).resolve("esbuild");
} catch {
  console.error(`surepatch cannot be built, because npm has not installed its development dependencies.
In a clone, run:     npm ci, and then npm install -g .
From a git URL, run: npm pack --allow-git=all GIT_URL, and then npm install -g with the file that it names`);
  process.exit(1);
}
