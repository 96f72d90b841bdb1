// What a row of the route table is, and what its handler is given.
import type { Context } from "hono";
import type { CommandRegistry } from "../../commands/registry.ts";
import type { Core } from "../../core/core.ts";
import type { Grant, Role } from "../../core/token_store.ts";

/** A token that may control may also watch. */
export type Access = "none" | Role;

export interface EventSource {
  listen(listener: (event: { type: string }) => void): Disposable;
}

export interface Services {
  core: Core;
  registry: CommandRegistry;
  hasViewer: boolean;
  /** For the event stream. It is listened to only while a client is connected. */
  events: EventSource;
}

/** The TCP connection of one request. */
export interface Exchange {
  readonly remoteAddress: string;
  /** Aborts when the client goes, or is hung up on, before the answer is complete. */
  readonly signal: AbortSignal;
  hangUp(): void;
  /**
   * Says that the request has shown this valid token, whose revocation ends it. Null undoes that tie.
   *
   * @throws {HttpError} if the token can only watch, and has had its share of the connections.
   */
  admit(grant: Grant | null): void;
}

export interface RouteVariables {
  core: Core;
  registry: CommandRegistry;
  services: Services;
  /** Such as "http://192.168.1.5:9244", as this client knows the server. */
  origin: string;
  /** Aborts when the client goes, its token is revoked, or the server stops. */
  signal: AbortSignal;
  /** Closes the connection, even if a write to it is blocked. */
  hangUp(): void;
  /** The rest are not set where the access is "none". */
  role: Role;
  tokenId: number;
  /** The origin and a watch-only token. Add the path of a "watch" route. */
  watchBase: string;
  /**
   * Checks a token, and counts a failure.
   *
   * @throws {HttpError}
   */
  authenticate(token: string): Promise<Grant>;
}

export type HttpEnvironment = { Bindings: Exchange; Variables: RouteVariables };
export type RouteContext = Context<HttpEnvironment>;

export interface Route {
  /** A GET row also answers HEAD. */
  method: "GET" | "POST";
  /** In Hono's syntax, without the "/t/TOKEN" that may come before it. */
  path: string;
  access: Access;
  /** What it throws is answered as JSON, with a status that fits its code. */
  handle(c: RouteContext): Response | Promise<Response>;
}
