// Hooks for data that follows the box.
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import type { ApiArguments, ApiName, ApiResult } from "../../../commands/api_types.ts";
import { call, type Connection, connection } from "./client.ts";
import { connectionCount, type LiveEvent, onEvent, session } from "./event_stream.ts";
import { useStore } from "./store.ts";

export type EventType = LiveEvent["type"];

export interface Query<Data> {
  /** Stays while a newer answer is on its way, also after the arguments have changed. */
  data: Data | undefined;
  error: unknown;
  /** There is no answer yet for these arguments. */
  loading: boolean;
  /** Resolves once a fresh answer is in. */
  reload(): Promise<void>;
}

export interface QueryOptions {
  on?: readonly EventType[];
  everyMs?: number;
}

export function useEvent<Type extends EventType>(
  types: readonly Type[],
  handle: (event: LiveEvent & { type: Type }) => void,
): void {
  const latest = useRef({ types, handle });
  latest.current = { types, handle };
  useLayoutEffect(() =>
    onEvent((event) => {
      const { types, handle } = latest.current;
      if (types.includes(event.type as Type)) handle(event as LiveEvent & { type: Type });
    }), []);
}

/** Loads when `key` changes, on the given events, and when the box is back in reach. An undefined key loads nothing. */
export function useQuery<Data>(
  key: string | undefined,
  load: (signal: AbortSignal) => Promise<Data>,
  { on = [], everyMs }: QueryOptions = {},
): Query<Data> {
  const [state, setState] = useState<{ key?: string; data?: Data; error?: unknown }>({});
  const reload = useRef(() => Promise.resolve());
  useLayoutEffect(() => {
    if (key === undefined) return;
    const ended = new AbortController();
    let running: Promise<void> | undefined;
    let outdated = false;
    // One request at a time: a burst of events costs two.
    const run = (): Promise<void> => {
      outdated = true;
      return ended.signal.aborted ? Promise.resolve() : running ??= loadUntilFresh();
    };
    const loadUntilFresh = async (): Promise<void> => {
      while (outdated && !ended.signal.aborted) {
        outdated = false;
        const answer = await load(ended.signal).then((data) => ({ data }), (error) => ({ error }));
        if (ended.signal.aborted) return;
        setState((old) => ({ key, data: old.key === key ? old.data : undefined, ...answer }));
      }
      running = undefined;
    };
    reload.current = run;
    run();
    const unsubscribe = connectionCount.subscribe(run);
    return () => (ended.abort(), unsubscribe());
  }, [key]);
  useEvent(on, () => reload.current());
  useEffect(() => {
    if (!everyMs) return;
    const timer = setInterval(() => {
      if (!document.hidden && connection.value === "online") reload.current();
    }, everyMs);
    return () => clearInterval(timer);
  }, [everyMs]);
  return {
    data: key === undefined ? undefined : state.data,
    error: state.key === key ? state.error : undefined,
    loading: key !== undefined && state.key !== key,
    reload: () => reload.current(),
  };
}

/** Runs nothing while `args` is undefined. */
export function useCommand<Name extends ApiName>(
  name: Name,
  args: ApiArguments<Name> | undefined,
  options?: QueryOptions,
): Query<ApiResult<Name>> {
  return useQuery(args && JSON.stringify([name, args]), (signal) => call(name, args, signal), options);
}

export function useBox(): { connection: Connection; hasTelevision: boolean; watchBase: string } {
  const { hasViewer = false, watchBase = "" } = useStore(session) ?? {};
  return { connection: useStore(connection), hasTelevision: hasViewer, watchBase };
}

/** The time in milliseconds, renewed at each multiple of `stepMs`. */
export function useNow(stepMs = 30_000): number {
  const [nowMs, setNowMs] = useState(Date.now);
  useEffect(() => {
    const timer = setTimeout(() => setNowMs(Date.now()), stepMs - Date.now() % stepMs);
    return () => clearTimeout(timer);
  }, [nowMs, stepMs]);
  return nowMs;
}
