import { type Resource, ResourceNotFoundError, type Server } from "@modelcontextprotocol/server";
import { quote } from "../text/phrases.js";
import { GUIDE, GUIDE_TEXT } from "./guide.js";

const RESOURCES: readonly { listing: Resource; read(): string }[] = [{ listing: GUIDE, read: () => GUIDE_TEXT }];

export function addResources(server: Server): void {
  server.setRequestHandler("resources/list", () => ({ resources: RESOURCES.map(({ listing }) => listing) }));
  server.setRequestHandler("resources/templates/list", () => ({ resourceTemplates: [] }));
  server.setRequestHandler("resources/read", ({ params: { uri } }) => {
    const resource = RESOURCES.find(({ listing }) => listing.uri === uri);
    if (resource) return { contents: [{ uri, mimeType: resource.listing.mimeType, text: resource.read() }] };
    throw new ResourceNotFoundError(uri, `There is no resource ${quote(uri)}. The guide is ${GUIDE.uri}.`);
  });
}
