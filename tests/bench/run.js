// Usage: npm run bench [-- PART...]   docs/performance.md explains the figures.
import { manyClients } from "./http.js";
import { history, memory, worst } from "./load.js";
import { benchPage } from "./page.js";
import { command, facts, find, replace, scaling, speed, start, syntax } from "./speed.js";
import { checkpoints, hooks } from "./watching.js";

// Extra certificates slow the start of every Node, which would flatter each ratio to that.
delete process.env.NODE_EXTRA_CA_CERTS;

const parts = {
  speed,
  facts,
  start,
  command,
  find,
  replace,
  checkpoints,
  hooks,
  scaling,
  syntax,
  page: benchPage,
  http: manyClients,
  memory,
  history,
  worst,
};
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(parts)) {
  console.log(`\n${name}`);
  const rows = await parts[name]();
  if (rows) console.table(rows);
}
