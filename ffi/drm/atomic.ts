// Atomic commits, and the page-flip events that answer them.
import D from "../layouts/drm_2.json" with { type: "json" };
import { Errno, monotonicUs, read, ReadWaiter, systemError } from "../libc.ts";
import { Struct } from "../memory.ts";
import type { Card, KmsObject } from "./card.ts";
import { libdrm } from "./libdrm.ts";

/** A property blob, such as a mode for a CRTC's MODE_ID. */
export class PropertyBlob implements Disposable {
  readonly id: number;

  constructor(private readonly card: Card, bytes: Uint8Array<ArrayBuffer>) {
    const id = new Uint32Array(1);
    const result = libdrm().drmModeCreatePropertyBlob(card.fd, bytes, BigInt(bytes.length), id);
    if (result < 0) throw systemError("describe the display's signal", -result);
    this.id = id[0];
  }

  [Symbol.dispose](): void {
    libdrm().drmModeDestroyPropertyBlob(this.card.fd, this.id);
  }
}

/** Collects property changes. Committing or testing them empties the request. */
export class AtomicRequest implements Disposable {
  #request = libdrm().drmModeAtomicAlloc();

  constructor(private readonly card: Card) {
    if (!this.#request) throw new Error("Cannot allocate an atomic request");
  }

  /** A string names an enum's choice. Properties and choices that the object lacks, or that are fixed, are ignored. */
  set(object: KmsObject, name: string, value: number | bigint | string): void {
    const property = object.properties.get(name);
    const raw = typeof value === "string" ? property?.choices.get(value) : BigInt(value);
    if (!property?.changeable || raw === undefined) return;
    const result = libdrm().drmModeAtomicAddProperty(this.#request, object.id, property.id, raw);
    if (result < 0) throw systemError(`set ${name}`, -result);
  }

  /** Whether the device would accept the changes (TEST_ONLY). */
  test(): boolean {
    return this.#commit(D.DRM_MODE_ATOMIC_TEST_ONLY | D.DRM_MODE_ATOMIC_ALLOW_MODESET) === 0;
  }

  /** Returns at once; a page-flip event follows. */
  flip(): void {
    this.#apply(D.DRM_MODE_PAGE_FLIP_EVENT | D.DRM_MODE_ATOMIC_NONBLOCK);
  }

  /** As `flip`. False, with nothing changed, if the device refuses, as when the changes need a mode set. */
  tryFlip(): boolean {
    return this.#commit(D.DRM_MODE_PAGE_FLIP_EVENT | D.DRM_MODE_ATOMIC_NONBLOCK) === 0;
  }

  /** May change the mode, and returns when that is done. */
  reconfigure({ withEvent }: { withEvent: boolean }): void {
    this.#apply(D.DRM_MODE_ATOMIC_ALLOW_MODESET | (withEvent ? D.DRM_MODE_PAGE_FLIP_EVENT : 0));
  }

  #apply(flags: number): void {
    const result = this.#commit(flags);
    if (result < 0) throw systemError(`show a picture on ${this.card.path}`, -result);
  }

  #commit(flags: number): number {
    const result = libdrm().drmModeAtomicCommit(this.card.fd, this.#request, flags, null);
    libdrm().drmModeAtomicSetCursor(this.#request, 0);
    return result;
  }

  [Symbol.dispose](): void {
    libdrm().drmModeAtomicFree(this.#request);
    this.#request = null;
  }
}

/** The kernel itself gives up on a flip after ten seconds. */
const FLIP_TIMEOUT_MS = 11_000;

export class FlipEvents {
  readonly #waiter: ReadWaiter;
  readonly #event = Struct.zeroed(D.drm_event_vblank.sizeof);
  readonly #bytes = new Uint8Array(this.#event.view.buffer);

  constructor(private readonly card: Card) {
    this.#waiter = new ReadWaiter(card.fd);
  }

  /** Sleeps until the next flip, and returns its time on the monotonic clock. */
  waitUs(): number {
    const action = "wait for the display";
    while (this.#waiter.wait(FLIP_TIMEOUT_MS) !== "timeout") {
      const count = read(this.card.fd, this.#bytes);
      if (count === -Errno.EAGAIN || count === -Errno.EINTR) continue;
      if (count <= 0) throw systemError(action, -count || Errno.ENODEV);
      if (this.#event.u32(D.drm_event.type) !== D.DRM_EVENT_FLIP_COMPLETE) continue;
      const { tv_sec, tv_usec } = D.drm_event_vblank;
      // A display that has just been turned on may have had no vblank to take the time from.
      return this.#event.u32(tv_sec) * 1e6 + this.#event.u32(tv_usec) || monotonicUs();
    }
    throw systemError(action, Errno.ETIMEDOUT);
  }
}
