// The adapter from HTTP to the command registry.
import { CommandError } from "../../commands/results.ts";
import type { EventStreams } from "./event_stream.ts";
import type { Route, RouteContext } from "./route.ts";

/** Whatever the Content-Type, as `curl -d` calls JSON a form. Only a cookie needs it, and that has been checked. */
async function argumentsOf({ req }: RouteContext): Promise<unknown> {
  const text = await req.text();
  if (!text.trim()) return {};
  try {
    return JSON.parse(text);
  } catch {
    throw new CommandError("bad-argument", "The body is not JSON");
  }
}

export function apiRoutes(events: EventStreams): Route[] {
  const run = async (c: RouteContext, command: string, args: unknown): Promise<Response> => {
    const { core, registry, signal, tokenId, origin } = c.var;
    // A client that revokes its own token still gets the answer.
    if (command === "revoke") c.env.admit(null);
    const result = await registry.runJson(command, args, {
      caller: { tokenId, origin, library: core.configuration.recordings },
      signal,
      onEvent: (event) => events.broadcast({ type: "progress", command, event }),
    });
    return Response.json({ ok: true, ...result ?? {} });
  };
  return [
    { method: "GET", path: "/api/status", access: "control", handle: (c) => run(c, "status", {}) },
    {
      method: "GET",
      path: "/api/session",
      access: "control",
      handle: ({ var: { watchBase, tokenId, services } }) =>
        Response.json({ ok: true, watchBase, tokenId, hasViewer: services.hasViewer }),
    },
    {
      method: "GET",
      path: "/api/events",
      access: "control",
      handle: (c) =>
        new Response(c.req.method === "HEAD" ? null : events.open(c.var.hangUp), {
          // The second keeps nginx from holding events back.
          headers: { "content-type": "text/event-stream", "x-accel-buffering": "no" },
        }),
    },
    {
      method: "POST",
      path: "/api/:command",
      access: "control",
      handle: async (c) => run(c, c.req.param("command")!, await argumentsOf(c)),
    },
  ];
}
