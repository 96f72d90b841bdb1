// Keeps the box's event stream open, and by it knows whether the box is in reach.
import type { ApiEvent } from "../../../commands/api_types.ts";
import { connection, request } from "./client.ts";
import { Store } from "./store.ts";

export type LiveEvent = ApiEvent | { type: "hello" | "heartbeat" };

export interface Session {
  hasViewer: boolean;
  /** The start of URLs that can only watch. */
  watchBase: string;
}

const FIRST_RETRY_MS = 500;
const MAX_RETRY_MS = 5000;
const CONNECT_TIMEOUT_MS = 8000;
/** The server sends a heartbeat every 15 s. */
const SILENCE_TIMEOUT_MS = 35_000;

export const session = new Store<Session | undefined>(undefined);
/** Counts the times that the stream has opened. Whatever was loaded before may have changed unseen. */
export const connectionCount = new Store(0);

const listeners = new Set<(event: LiveEvent) => void>();
let attempt: AbortController | undefined;
let timer: ReturnType<typeof setTimeout> | undefined;
let retryMs = FIRST_RETRY_MS;

export function onEvent(listener: (event: LiveEvent) => void): () => void {
  listeners.add(listener);
  return () => void listeners.delete(listener);
}

function disconnect(): void {
  clearTimeout(timer);
  attempt?.abort();
  attempt = undefined;
}

function after(delayMs: number, run: () => void): void {
  clearTimeout(timer);
  timer = setTimeout(run, delayMs);
}

function retryLater(): void {
  disconnect();
  if (connection.value === "unpaired") return;
  connection.set("offline");
  after(retryMs, reconnect);
  retryMs = Math.min(MAX_RETRY_MS, retryMs * 2);
}

export async function reconnect(): Promise<void> {
  disconnect();
  const { signal } = attempt = new AbortController();
  after(CONNECT_TIMEOUT_MS, retryLater);
  try {
    // An EventSource does not tell a revoked token from a lost network, and this request does.
    session.set(await request<Session>("/api/session", { signal }));
  } catch {
    if (!signal.aborted) retryLater();
    return;
  }
  if (signal.aborted) return;
  const source = new EventSource("/api/events");
  signal.addEventListener("abort", () => source.close());
  source.onerror = retryLater;
  source.onmessage = ({ data }): void => {
    const event: LiveEvent = JSON.parse(data);
    after(SILENCE_TIMEOUT_MS, retryLater);
    if (event.type === "hello") {
      retryMs = FIRST_RETRY_MS;
      connection.set("online");
      connectionCount.set(connectionCount.value + 1);
    }
    for (const listener of [...listeners]) listener(event);
  };
}

export function followBox(): void {
  connection.subscribe(() => {
    if (connection.value === "unpaired") disconnect();
    // A command has failed while the stream still seemed open.
    else if (connection.value === "offline" && attempt) retryLater();
  });
  // A browser has six connections to a host for all its tabs, and a sleeping phone loses its own unnoticed.
  document.addEventListener("visibilitychange", () => document.hidden ? disconnect() : reconnect());
  addEventListener("online", reconnect);
  reconnect();
}
