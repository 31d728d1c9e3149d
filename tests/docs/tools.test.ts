import { expect, test } from "vitest";
import { describeTool } from "../../src/mcp/tools.js";
import { jsonSchemaOf, sharedFields } from "../../src/operations/results.js";
import { tools } from "../../src/operations/tools/table.js";

const HEAD = `# Tools

Generated from the table of operations by \`npm run docs\`. [Results](results.md) explains the fields that tools share.
`;

function argumentRows({ properties, required = [] }, prefix = "") {
  return Object.entries(properties).flatMap(([name, schema]) => [
    `| \`${prefix}${name}\` | ${schema.type} | ${required.includes(name) ? "yes" : ""} | ${schema.description ?? ""} |`,
    ...(schema.items?.properties ? argumentRows(schema.items, `${name}[].`) : []),
  ]);
}

function fieldOf([name, schema]) {
  const inner = (schema.items ?? schema).properties;
  return `\`${name}${schema.items ? "[]" : ""}${inner ? ` {${Object.keys(inner).join(", ")}}` : ""}\``;
}

function sectionOf(tool) {
  const [about, example] = tool.description.split("\nExample: ");
  return `
## ${tool.name}

${about}

\`\`\`json
${example}
\`\`\`

| Argument | Type | Required | Notes |
|---|---|---|---|
${argumentRows(describeTool(tool).inputSchema).join("\n")}

Answers with ${Object.entries(jsonSchemaOf(tool.output(sharedFields()), "output").properties)
    .map(fieldOf)
    .join(", ")}.
`;
}

test("docs/tools.md is current: if not, run `npm run docs`", async () => {
  await expect(HEAD + tools.map(sectionOf).join("")).toMatchFileSnapshot("../../docs/tools.md");
});
