// Turns the route table into a Hono app. Every request passes the guards here before any handler sees it.
import { Hono } from "hono/tiny";
import type { Grant, TokenStore } from "../../core/token_store.ts";
import { clientNameOf, cookieFor, credentialOf, FailedAttempts, pathWithoutToken } from "./credentials.ts";
import { errorResponse, HttpError } from "./errors.ts";
import type { Limits } from "./limits.ts";
import type { Access, HttpEnvironment, Route, RouteContext, Services } from "./route.ts";
import { checkCookieUse, checkedOrigin, type Site } from "./site_checks.ts";

/** A handler may set any of these otherwise. */
const DEFAULT_HEADERS = {
  "content-security-policy": [
    "default-src 'none'",
    ...["script", "style", "connect", "manifest"].map((kind) => `${kind}-src 'self'`),
    "img-src 'self' data:",
    "media-src 'self' blob:",
    "worker-src 'self' blob:",
    "base-uri 'none'",
    "form-action 'self'",
    "frame-ancestors 'none'",
  ].join("; "),
  "x-content-type-options": "nosniff",
  "x-frame-options": "DENY",
  "referrer-policy": "no-referrer",
  "cross-origin-resource-policy": "same-origin",
  "cache-control": "no-store",
};

export interface AppOptions {
  routes: readonly Route[];
  services: Services;
  tokens: TokenStore;
  site: Site;
  limits: Limits;
}

function unauthorized(): HttpError {
  return new HttpError(401, "unauthorized", 'This needs a valid token: "yagi pair" gives one', {
    "www-authenticate": "Bearer",
  });
}

/** @throws {HttpError} */
async function authorize(c: RouteContext, access: Access): Promise<void> {
  if (access === "none") return;
  const { origin, authenticate } = c.var;
  const credential = credentialOf(c.req.raw, origin);
  if (!credential) throw unauthorized();
  const { id, role, watchToken } = await authenticate(credential.token);
  if (credential.place === "cookie") checkCookieUse(c.req.raw);
  // A URL gets copied into players and their logs, so one that could control must not be of use.
  if (credential.place === "path" && role === "control") {
    throw new HttpError(403, "forbidden", "Only a watch-only token goes in a URL");
  }
  if (access === "control" && role !== "control") {
    throw new HttpError(403, "forbidden", "This token can only watch");
  }
  c.set("role", role);
  c.set("tokenId", id);
  c.set("watchBase", `${origin}/t/${watchToken}`);
}

export function createApp({ routes, services, tokens, site, limits }: AppOptions): Hono<HttpEnvironment> {
  const failures = new FailedAttempts(limits);
  const authenticate = async (c: RouteContext, token: string): Promise<Grant> => {
    // A valid token passes whatever its address has done, so that nobody can lock others out.
    const grant = await tokens.verify(token, clientNameOf(c.req.raw));
    if (grant) {
      c.env.admit(grant);
      return grant;
    }
    const waitSeconds = failures.count(c.env.remoteAddress);
    if (!waitSeconds) throw unauthorized();
    throw new HttpError(429, "too-many-attempts", "There were too many wrong tokens from this address", {
      "retry-after": String(waitSeconds),
      connection: "close",
    });
  };

  const app = new Hono<HttpEnvironment>({ getPath: pathWithoutToken });
  app.use(async (c, next) => {
    await next();
    const { headers } = c.res;
    for (const [name, value] of Object.entries(DEFAULT_HEADERS)) {
      if (!headers.has(name)) headers.set(name, value);
    }
  });
  app.use((c, next) => {
    c.set("origin", checkedOrigin(c.req.raw, site));
    c.set("services", services);
    c.set("core", services.core);
    c.set("registry", services.registry);
    c.set("signal", c.env.signal);
    c.set("hangUp", c.env.hangUp);
    c.set("authenticate", (token) => authenticate(c, token));
    return next();
  });
  for (const { method, path, access, handle } of routes) {
    app.on(method, path, async (c) => {
      await authorize(c, access);
      const response = await handle(c);
      const credential = path === "/" && credentialOf(c.req.raw, c.var.origin);
      if (credential && credential.place === "cookie") {
        response.headers.set("set-cookie", cookieFor(credential.token, c.var.origin));
      }
      return response;
    });
  }
  app.all("*", async (c) => {
    // Without a token, a path that does not exist looks like one that does.
    await authorize(c, "watch");
    throw new HttpError(404, "not-found", "There is nothing at this path");
  });
  app.onError((error, c) => {
    const isUnpairedVisit = error instanceof HttpError && [401, 429].includes(error.status) &&
      c.req.method !== "POST" && new URL(c.req.url).pathname === "/";
    return isUnpairedVisit ? c.redirect("/pair", 303) : errorResponse(error);
  });
  return app;
}
