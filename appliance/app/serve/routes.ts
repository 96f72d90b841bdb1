// Every route of the HTTP server. Each row declares the access that it needs.
import { apiRoutes } from "../../ui/http/api_routes.ts";
import type { EventStreams } from "../../ui/http/event_stream.ts";
import { PAIR_ROUTES } from "../../ui/http/pair_routes.ts";
import type { Route } from "../../ui/http/route.ts";
import { webRoutes } from "./web_routes.ts";
import { STREAM_ROUTES } from "../../ui/http/streams/stream_routes.ts";

export function routeTable(events: EventStreams): Route[] {
  return [
    ...PAIR_ROUTES,
    ...apiRoutes(events),
    ...webRoutes(),
    ...STREAM_ROUTES,
  ];
}
