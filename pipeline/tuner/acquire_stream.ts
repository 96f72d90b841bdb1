// Gets a stream from the first tuner that gives one. All waiting for the network is done here, outside the pool's
// queue, so that a silent server delays nobody who can have another tuner.
import { YagiError } from "../base/errors.ts";
import { unlessAborted } from "../base/unless_aborted.ts";
import type { TunerSource } from "../types/source.ts";
import { isBackground } from "./allocation.ts";
import type { LockOptions, NetworkBackend, Tuner, TunerStream, TunerUser } from "./backend.ts";
import type { TunerPool } from "./tuner_pool.ts";

/** Devices are asked only when no known tuner is free or idle, and before anyone's programme is interrupted. */
async function acquire(
  pool: TunerPool,
  network: NetworkBackend,
  source: TunerSource,
  user: TunerUser,
  signal?: AbortSignal,
): Promise<Tuner> {
  let located: Promise<void> | undefined;
  for (let hasMore = true; hasMore;) {
    try {
      return await pool.acquire(source, user, signal, true);
    } catch (error) {
      if (!(error instanceof YagiError)) throw error;
    }
    located ??= network.locate(source, !isBackground(user));
    if (source.server !== undefined) await unlessAborted(located, signal);
    hasMore = await unlessAborted(network.locateNext(source), signal);
  }
  return await pool.acquire(source, user, signal);
}

async function firstStream(
  pool: TunerPool,
  network: NetworkBackend | undefined,
  source: TunerSource,
  user: TunerUser,
  options: LockOptions,
): Promise<{ tuner: Tuner; stream: TunerStream }> {
  const { signal } = options;
  let mayRelocate = true;
  while (true) {
    const tuner =
      await (network ? acquire(pool, network, source, user, signal) : pool.acquire(source, user, signal));
    try {
      return { tuner, stream: await tuner.openStream(user, source.tuning, options) };
    } catch (error) {
      pool.release(tuner, user);
      const { info } = tuner;
      if (!network || !info.network || user.evicted || !(error instanceof YagiError)) throw error;
      // Only the server knows whether another client has its tuner.
      if (error.code !== "busy" && error.code !== "network") throw error;
      const refusals = user.refusals ??= new Map();
      if (refusals.has(info.adapter)) throw error;
      if (error.code === "busy") refusals.set(info.adapter, error);
      else if (mayRelocate) {
        // It may have another address by now. Its tuner is closed, so that the next one is opened there.
        mayRelocate = false;
        network.forget(info);
        await pool.discard(tuner);
      } else {
        const siblings = network.known(source).filter((other) => other.network!.id === info.network!.id);
        for (const { adapter } of [info, ...siblings]) refusals.set(adapter, error);
      }
    }
  }
}

/** The caller disposes of the stream and releases the tuner. @throws {YagiError} as `TunerManager.subscribe` does. */
export async function acquireStream(
  pool: TunerPool,
  network: NetworkBackend | undefined,
  source: TunerSource,
  user: TunerUser,
  options: LockOptions,
): Promise<{ tuner: Tuner; stream: TunerStream }> {
  try {
    return await firstStream(pool, network, source, user, options);
  } catch (error) {
    const refused = network?.known(source).filter(({ adapter }) =>
      user.refusals?.get(adapter)?.code === "busy"
    );
    if (!refused?.length || isBackground(user) || user.evicted || (error as YagiError).code !== "busy") {
      throw error;
    }
    // A server lists a hybrid tuner once for each system, so one of our own idle sessions may be what has it.
    for (const id of new Set(refused.map(({ network }) => network!.id))) await pool.closeIdleOf(id);
    user.refusals = undefined;
    return await firstStream(pool, network, source, user, options);
  }
}
