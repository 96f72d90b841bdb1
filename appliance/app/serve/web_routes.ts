// Serves the web app's files, which are loaded when a browser first asks for one.
import { HttpError } from "../../ui/http/errors.ts";
import type { Route, RouteContext } from "../../ui/http/route.ts";
import type { WebAsset } from "../../ui/web/assets.ts";

export function webRoutes(): Route[] {
  let assets: Promise<Map<string, WebAsset>> | undefined;
  async function handle(c: RouteContext): Promise<Response> {
    assets ??= import("../../ui/web/assets.ts").then((module) => module.loadWebAssets()).catch((error) => {
      assets = undefined;
      throw error;
    });
    const asset = (await assets).get(c.req.path);
    if (!asset) throw new HttpError(404, "not-found", "The web app has no such file");
    const cache = asset.immutable ? "private, max-age=31536000, immutable" : "no-store";
    return new Response(asset.body, { headers: { "content-type": asset.type, "cache-control": cache } });
  }
  return ["/", "/manifest.webmanifest", "/assets/:name"].map((path) => ({
    method: "GET",
    path,
    access: "control",
    handle,
  }));
}
