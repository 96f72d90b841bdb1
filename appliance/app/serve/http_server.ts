// Puts the HTTP server together. Nothing imports it until the server is turned on.
import { formatAddress, type ListenAddress } from "../../base/listen_address.ts";
import type { TokenStore } from "../../core/token_store.ts";
import { createApp } from "../../ui/http/app.ts";
import { EventStreams } from "../../ui/http/event_stream.ts";
import { LIMITS, type Limits } from "../../ui/http/limits.ts";
import { Listener } from "../../ui/http/listener.ts";
import type { Services } from "../../ui/http/route.ts";
import { reachableHost } from "./lan_address.ts";
import { routeTable } from "./routes.ts";

export interface HttpServer extends AsyncDisposable {
  /** The origin that another machine should use. */
  readonly url: string;
  readonly port: number;
}

/** @throws {YagiError} if the address cannot be had. */
export async function startHttpServer(
  address: ListenAddress,
  services: Services,
  tokens: TokenStore,
  limits: Limits = LIMITS,
): Promise<HttpServer> {
  const site = { listenHost: address.host, publicUrl: services.core.configuration.public_url };
  const routes = routeTable(new EventStreams(services.events, limits));
  const app = createApp({ routes, services, tokens, site, limits });
  await services.core.streams();
  const listener = await Listener.listen(address, app.fetch, limits);
  const revocations = tokens.onRevoke((id) => listener.hangUpOn(id));
  return {
    port: listener.port,
    get url(): string {
      return site.publicUrl ??
        `http://${formatAddress({ host: reachableHost(address.host), port: listener.port })}`;
    },
    [Symbol.asyncDispose](): Promise<void> {
      revocations[Symbol.dispose]();
      return listener[Symbol.asyncDispose]();
    },
  };
}
