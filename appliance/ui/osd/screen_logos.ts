// The logos that are on the screen. Asking for one never waits: it is drawn when it has come.
import type { Rectangle, Size } from "../../../pipeline/base/geometry.ts";
import type { Thumbnail } from "../../../pipeline/decode/thumbnail.ts";
import type { Thumbnailer } from "../../../pipeline/decode/thumbnailer.ts";
import type { Channel } from "../../channels/channel.ts";
import type { Core } from "../../core/core.ts";
import type { Painter } from "./painter.ts";
import { COLOURS } from "./theme.ts";

const MAX_MEMORY_BYTES = 8 * 2 ** 20;
/** What an entry counts for besides its pixels, so that channels without a logo are bounded too. */
const ENTRY_BYTES = 1024;
/** Longer than a key takes to repeat, so that a held key never waits for a drawing that is only for logos. */
const REDRAW_DELAY_MS = 150;
const RETRY_MS = 60_000;
/** Of the plate's height. */
const INSET = 0.08;

interface Entry {
  thumbnail: Thumbnail | null;
  /** The last drawing that it was a part of. */
  drawing: number;
  retryAtMs: number;
}

const bytesOf = ({ thumbnail }: Entry): number => ENTRY_BYTES + (thumbnail?.pixels.length ?? 0);

export class ScreenLogos implements Disposable {
  /** The least recently drawn first. */
  readonly #entries = new Map<string, Entry>();
  #thumbnailer: Thumbnailer | undefined;
  #drawing = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #isDisposed = false;

  constructor(
    private readonly core: Pick<Core, "configuration" | "logos">,
    private readonly redraw: () => void,
    private readonly maxBytes: number = MAX_MEMORY_BYTES,
  ) {}

  /** Call it before each drawing. A logo that is not asked for again is no longer fetched. */
  beginDrawing(): void {
    this.#drawing++;
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }

  /** Whether to leave room for one. */
  mayHave({ logo }: Channel): boolean {
    return Boolean(logo ?? this.core.configuration.picons);
  }

  /** On a plate, as logos are made for either light or dark backgrounds. False if there is none, or none yet. */
  draw(painter: Painter, channel: Channel, plate: Rectangle): boolean {
    const inset = 2 * Math.round(INSET * plate.height);
    const box = { width: plate.width - inset, height: plate.height - inset };
    const thumbnail = this.mayHave(channel) && this.#get(channel, box);
    if (!thumbnail) return false;
    const { pixels, width, height, isDark } = thumbnail;
    painter.box(plate, isDark ? COLOURS.text : COLOURS.track, 10);
    const [x, y] = [plate.x + (plate.width - width) / 2, plate.y + (plate.height - height) / 2];
    painter.canvas.drawImage(pixels, width, height, { x: Math.round(x), y: Math.round(y), width, height });
    return true;
  }

  #get(channel: Channel, box: Size): Thumbnail | null {
    const { id, name, logo = "" } = channel;
    // A data: address may be long.
    const key = [box.width, box.height, id, name, logo.length, logo.slice(-200)].join();
    const entry = this.#entries.get(key) ?? { thumbnail: null, drawing: 0, retryAtMs: 0 };
    this.#entries.delete(key);
    this.#entries.set(key, entry);
    entry.drawing = this.#drawing;
    if (entry.retryAtMs <= performance.now()) {
      entry.retryAtMs = Infinity;
      // Once this drawing has gone to the display.
      setImmediate(() => this.#load(entry, channel, box));
    }
    return entry.thumbnail;
  }

  async #load(entry: Entry, channel: Channel, box: Size): Promise<void> {
    let wasDropped = false;
    const isInView = (): boolean => !this.#isDisposed && entry.drawing === this.#drawing;
    const isWanted = (): boolean => isInView() || !(wasDropped = true);
    entry.thumbnail = isWanted() ? await this.#decode(channel, box, isWanted).catch(() => null) : null;
    if (!entry.thumbnail) entry.retryAtMs = wasDropped ? 0 : performance.now() + RETRY_MS;
    this.#trim();
    if (!isInView() || !(entry.thumbnail || wasDropped)) return;
    this.#timer ??= setTimeout(() => {
      this.#timer = undefined;
      this.redraw();
    }, REDRAW_DELAY_MS);
  }

  async #decode(channel: Channel, box: Size, isWanted: () => boolean): Promise<Thumbnail | null> {
    const logo = await (await this.core.logos()).get(channel, isWanted);
    if (!logo) return null;
    const { Thumbnailer } = await import("../../../pipeline/decode/thumbnailer.ts");
    const { MAX_LOGO_PIXELS } = await import("../../channels/logos/logo_store.ts");
    const request = { decoder: logo.decoder, bytes: logo.bytes, maxPixels: MAX_LOGO_PIXELS, box };
    return (this.#thumbnailer ??= new Thumbnailer()).decode(request, isWanted);
  }

  get memoryBytes(): number {
    return this.#entries.values().reduce((sum, entry) => sum + bytesOf(entry), 0);
  }

  #trim(): void {
    let total = this.memoryBytes;
    for (const [key, entry] of this.#entries) {
      if (total <= this.maxBytes || entry.drawing === this.#drawing) break;
      total -= bytesOf(entry);
      this.#entries.delete(key);
    }
  }

  [Symbol.dispose](): void {
    this.#isDisposed = true;
    clearTimeout(this.#timer);
    this.#thumbnailer?.[Symbol.dispose]();
  }
}
