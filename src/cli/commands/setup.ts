/** The command setup: what it tells a client to run, and what it tells the person. */

import path from "node:path";
import { RECIPES } from "../../clients/setup/recipes.js";
import { type SetupReport, setUp } from "../../clients/setup/setup.js";
import { CLIENT_NAMES, CLIENTS, type ClientName, isClientName } from "../../clients/table.js";
import { sectionsOf } from "../../diff/files.js";
import { SurepatchError } from "../../errors.js";
import { formatPatch } from "../../patch/format.js";
import { toPlainJson } from "../../text/json.js";
import { realPathOf } from "../../workspace/disk.js";
import { passOn } from "../arguments/passed-on.js";
import { showDiff } from "../output/diff.js";
import type { Action, Shell } from "../shell.js";

export const setup: Action = async (shell, [client]) => {
  if (!isClientName(client)) {
    const hint = `Name one of ${CLIENT_NAMES.join(", ")}. For another, see docs/clients.md.`;
    throw new SurepatchError("bad_argument", `setup does not know the client ${client}.`, hint);
  }
  const { invocation, flags } = shell;
  const program = ownCommand();
  let passed: string[] = [];
  const report = await setUp({
    client,
    allow: flags.allow,
    remove: flags.remove,
    dryRun: flags.dryRun,
    stateDir: invocation.settings.stateDir,
    commandsFor(earlier) {
      const { shared, serverOnly } = passOn(process.argv.slice(2), earlier, invocation.folder);
      passed = shared;
      return { server: [...program, "serve", ...serverOnly, ...shared], hook: [...program, "hook", client, ...shared] };
    },
  });
  show(shell, client, report, passed);
};

/** Both paths are absolute, since a client that is started from a dock or a menu may have no `node` on its path. */
function ownCommand(): string[] {
  // Homebrew deletes the folder of a version when it upgrades, but keeps a link to the present one.
  const lasting = process.execPath.replace(/\/Cellar\/([^/]+)\/[^/]+\//, "/opt/$1/");
  const node = realPathOf(lasting) === process.execPath ? lasting : process.execPath;
  return [node, path.join(path.dirname(realPathOf(process.argv[1] ?? "")), "cli.cjs")];
}

function show({ out, flags, invocation }: Shell, client: ClientName, report: SetupReport, passed: string[]): void {
  const { dryRun, remove } = flags;
  const { title } = CLIENTS[client];
  const isChanged = report.changes.length > 0;
  const state = remove ? "disconnected" : "connected";
  let message = `${title} is ${state}.`;
  if (!isChanged) message = `${title} is ${state} already. Nothing was changed.`;
  else if (dryRun) message = `Dry run: would have ${state} ${title}.`;

  const files = report.changes.map(({ before, after }) => ({
    operation: before && after ? "modify" : after ? "create" : "delete",
    path: (after ?? before)?.name ?? "",
  }));
  const steps = [...(isChanged ? [`Restart ${title}.`] : []), ...report.steps];
  const blindSpots = `${title}'s own ${RECIPES[client].blindSpots} do not see edits made through surepatch's tools.`;
  const notes = [
    ...(passed.length > 0 ? [`The server and the hook run with: ${passed.join(" ")}`] : []),
    ...(remove ? [] : [`${blindSpots} "surepatch undo --turn" takes back a turn's edits, whichever tool made them.`]),
  ];
  const diff = dryRun ? formatPatch({ files: [...sectionsOf(report.changes, {})] }) : undefined;
  if (invocation.json) {
    out.lines([toPlainJson({ success: true, message, files, steps, notes, dry_run: dryRun, diff })]);
    return;
  }
  if (diff) showDiff(out, diff);
  const lines = [
    ...files.map((file) => `${file.operation} ${file.path}`),
    message,
    ...(steps.length > 0 ? ["", "Left to do:", ...steps.map((step) => `- ${step}`)] : []),
    ...notes.flatMap((note) => ["", note]),
  ];
  out.lines(lines.map((line) => out.show(line)));
}
