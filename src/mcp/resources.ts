import { type Resource, ResourceNotFoundError, type Server } from "@modelcontextprotocol/server";
import { quote } from "../text/phrases.js";
import { APP, loadApp } from "./app.js";
import { GUIDE, GUIDE_TEXT } from "./guide.js";

const RESOURCES: readonly { listing: Resource; read(): Promise<string> }[] = [
  { listing: GUIDE, read: async () => GUIDE_TEXT },
  { listing: APP, read: async () => (await loadApp()).appDocument() },
];

export function addResources(server: Server): void {
  server.setRequestHandler("resources/list", () => ({ resources: RESOURCES.map(({ listing }) => listing) }));
  server.setRequestHandler("resources/templates/list", () => ({ resourceTemplates: [] }));
  server.setRequestHandler("resources/read", async ({ params: { uri } }) => {
    const resource = RESOURCES.find(({ listing }) => listing.uri === uri);
    if (!resource)
      throw new ResourceNotFoundError(uri, `There is no resource ${quote(uri)}. The guide is ${GUIDE.uri}.`);
    const { mimeType, _meta } = resource.listing;
    return { contents: [{ uri, mimeType, _meta, text: await resource.read() }] };
  });
}
