// The web app's files, for the server.
import { Buffer } from "node:buffer";
import { extname } from "node:path";
import type { PackedAssets } from "./build/build_assets.ts";

export interface WebAsset {
  type: string;
  body: Uint8Array<ArrayBuffer>;
  /** Its path changes whenever its contents do. */
  immutable: boolean;
}

const TYPES: Record<string, string> = {
  "": "text/html; charset=utf-8",
  ".css": "text/css; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".json": "application/json",
  ".png": "image/png",
  ".svg": "image/svg+xml",
  ".webmanifest": "application/manifest+json",
};

async function packedAssets(): Promise<PackedAssets> {
  const { standalone } = Deno.build;
  if (!standalone && import.meta.url.endsWith(".ts")) {
    return await (await import("./build/build_assets.ts")).buildAssets();
  }
  // Where tools/executable puts it: see `generated` in program.ts.
  const path = standalone ? "../../../dist/web_assets.json" : "./web_assets.json";
  return JSON.parse(await Deno.readTextFile(new URL(path, import.meta.url)));
}

/** By URL path. In a checkout this bundles the source, so keep the result. */
export async function loadWebAssets(): Promise<Map<string, WebAsset>> {
  return new Map(
    Object.entries(await packedAssets()).map(([path, base64]) => [path, {
      type: TYPES[extname(path)],
      body: new Uint8Array(Buffer.from(base64, "base64")),
      immutable: path.startsWith("/assets/"),
    }]),
  );
}
