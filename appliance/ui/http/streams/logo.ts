import { HttpError } from "../errors.ts";
import type { RouteContext } from "../route.ts";

/** The type follows from the bytes, never from what the logo's server has said. */
export async function logo(c: RouteContext): Promise<Response> {
  const { core, signal } = c.var;
  const channel = (await core.channels()).byId(c.req.param("id"));
  const found = channel && await (await core.logos()).get(channel, () => !signal.aborted);
  if (!found) throw new HttpError(404, "no-logo", "There is no logo for this channel");
  return new Response(found.bytes as Uint8Array<ArrayBuffer>, {
    headers: {
      "Content-Type": found.type,
      "Cache-Control": "private, max-age=86400",
      // Other players' pages show it.
      "Cross-Origin-Resource-Policy": c.var.role === "watch" ? "cross-origin" : "same-origin",
    },
  });
}
