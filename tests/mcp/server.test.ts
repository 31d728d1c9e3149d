import { expect, test } from "vitest";
import { tools as table } from "../../src/operations/tools/table.js";
import { creation, edit, folder, numbered } from "../support/folders.js";
import { connect, newestClient } from "../support/processes.js";
import { ok, refused } from "../support/workspace.js";

const TEXT = numbered(30);
const sizeOf = (value) => Buffer.byteLength(JSON.stringify(value));

test("the tools are described briefly and portably", async () => {
  const { tools, client } = await connect([folder()]);
  expect(tools.map(({ name }) => name)).toEqual(table.map(({ name }) => name));
  expect(sizeOf(tools.map(({ name, description, inputSchema }) => ({ name, description, inputSchema })))).toBeLessThan(
    11_500,
  );
  expect(JSON.stringify(tools)).not.toMatch(/\$schema|\$ref|anyOf/);
  const reading = tools.filter(({ annotations }) => annotations.readOnlyHint).map(({ name }) => name);
  expect(reading).toEqual(expect.arrayContaining(["validate_patch", "inspect_patch", "read_lines", "patch_history"]));
  expect(reading.join()).not.toMatch(/apply|revert|replace|backup|generate/);
  expect(client.getInstructions()).toContain("apply_patch");
  const [{ uri }] = (await client.listResources()).resources;
  expect((await client.readResource({ uri })).contents[0].text).toContain("After a refusal");
});

test("each tool's example, successes and failures fit its schemas", async () => {
  const { tools, client, call } = await connect([folder({ a: TEXT })]);
  for (const { name, description } of tools) {
    const reply = await client.callTool({ name, arguments: JSON.parse(description.split("Example: ")[1]) });
    expect(reply.structuredContent.cause).not.toBe("bad_argument");
    expect([JSON.parse(reply.content[0].text), reply.isError]).toEqual([
      reply.structuredContent,
      !reply.structuredContent.success,
    ]);
    await refused(call(name, { nonsense: 1 }), "bad_argument");
  }
  const patch = edit("a", 10, "ten");
  const { backup_file } = await ok(call("backup_file", { file_path: "a" }));
  await ok(call("inspect_patch", { patch }));
  const { change_id } = await ok(
    call("apply_patch", { preview_id: (await ok(call("validate_patch", { patch }))).preview_id }),
  );
  await ok(call("patch_history", { change_id }));
  await ok(call("generate_patch", { original_file: "a", modified_file: backup_file }));
  await ok(call("revert_patch", { change_id }));
  const { revision } = await ok(call("read_lines", { file_path: "a" }));
  await ok(call("replace_lines", { file_path: "a", revision, edits: [{ insert_after: 0, content: "x" }] }));
  await ok(call("restore_backup", { backup_file }));
});

test("a client of the newest protocol applies a preview, and reads the guide", async () => {
  const { call, client } = await connect([folder({ a: TEXT })], { client: newestClient() });
  const { preview_id } = await ok(call("validate_patch", { patch: edit("a", 10, "ten") }));
  await ok(call("apply_patch", { preview_id }));
  expect((await call("read_lines", { file_path: "a", start_line: 10, end_line: 10 })).text).toBe("10\tten\n");
  expect((await client.readResource({ uri: "patch://guide/when-to-use" })).contents[0].mimeType).toBe("text/markdown");
});

test("a long write tells its progress, and a short one does not", async () => {
  const { client } = await connect([folder()]);
  const progressOf = async (files) => {
    const patch = Array.from({ length: files }, (_, i) => creation(`${files}/${i}`)).join("");
    const told = [];
    await client.callTool({ name: "apply_patch", arguments: { patch } }, undefined, {
      onprogress: (p) => told.push(p),
    });
    return told.filter(({ total }) => total).map(({ progress }) => progress);
  };
  expect(await progressOf(1)).toEqual([]);
  const told = await progressOf(200);
  expect(told.length).toBeGreaterThan(0);
  expect(told).toEqual([...new Set(told)].sort((a, b) => a - b));
});
