// What the live HLS addresses that were left a moment ago had led to, so that going back to one takes fewer round trips.
// Nothing is fetched for them meanwhile, since a provider would count that as a connection.
import type { HttpClient, HttpTarget } from "../../network/http_client.ts";

const MAX_AGE_MS = 5 * 60_000;
const MAX_ADDRESSES = 16;

/** The first playlist, and where it was found. The client holds the cookies that go with it. */
export interface ResolvedHls {
  client: HttpClient;
  playlist: { text: string; url: URL };
}

export class RecentHls {
  readonly #byTarget = new Map<string, ResolvedHls & { atMs: number }>();

  keep(target: HttpTarget, resolved: ResolvedHls): void {
    this.#byTarget.set(JSON.stringify(target), { ...resolved, atMs: performance.now() });
    if (this.#byTarget.size > MAX_ADDRESSES) this.#byTarget.delete(this.#byTarget.keys().next().value!);
  }

  /** And forgets it, so that one that fails is not tried again. */
  take(target: HttpTarget): ResolvedHls | undefined {
    const key = JSON.stringify(target);
    const kept = this.#byTarget.get(key);
    this.#byTarget.delete(key);
    return kept && performance.now() - kept.atMs < MAX_AGE_MS ? kept : undefined;
  }
}
