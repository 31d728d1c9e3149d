import os from "node:os";
import { expect, test } from "vitest";
import { allowedHostnames, RateLimit } from "../../../src/mcp/http/admission.js";

test("the machine's own name is allowed only for a server on every address", () => {
  const loopback = new Set(["localhost", "127.0.0.1", "[::1]"]);
  expect(new Set(allowedHostnames("::1", []))).toEqual(loopback);
  expect(allowedHostnames("0.0.0.0", [])).toContain(os.hostname().toLowerCase());
  const named = allowedHostnames("127.0.0.1", ["Box.invalid:8731", "https://proxy.invalid/mcp"]);
  expect(new Set(named)).toEqual(new Set([...loopback, "box.invalid", "proxy.invalid"]));
});

test("the wait that a rate limit names is just long enough", () => {
  const limit = new RateLimit(2);
  const seconds = [0, 20, 30, 59.5, 60, 61, 80];
  expect(seconds.map((second) => limit.take(1, second * 1000))).toEqual([0, 0, 30, 1, 0, 19, 0]);
});
