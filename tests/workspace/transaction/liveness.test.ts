import { expect, test } from "vitest";
import { isAlive, thisProcess } from "../../../src/workspace/transaction/liveness.js";

test("without a time of birth, a process id that is in use keeps no silent ticket alive", () => {
  const self = { ...thisProcess(), birth: "0" };
  expect([1000, 20_000].map((silence) => isAlive(self, self, Date.now() - silence))).toEqual([true, false]);
});
