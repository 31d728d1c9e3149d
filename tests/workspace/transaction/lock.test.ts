import fs from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { isAlive, thisProcess } from "../../../src/workspace/transaction/liveness.js";
import { discardOwnTickets, Locks } from "../../../src/workspace/transaction/lock.js";
import { folder } from "../../support/folders.js";

test("without a time of birth, a process id that is in use keeps no silent ticket alive", () => {
  const self = { ...thisProcess(), birth: "0" };
  expect([1000, 20_000].map((silence) => isAlive(self, self, Date.now() - silence))).toEqual([true, false]);
});

test("a process can discard its own tickets, and those alone", async () => {
  const others = "1-host-1-0-ticket";
  const locks = folder();
  const lock = await new Locks().acquire(locks, [folder()], undefined);
  onTestFinished(lock.release);
  fs.writeFileSync(`${locks}/${others}`, "");
  discardOwnTickets(locks);
  expect([lock.isHeld(), fs.readdirSync(locks)]).toEqual([false, [others]]);
});
