// The first start, and the way to add a source later: all that television can come from, as it is found.
import { basename, dirname } from "node:path";
import { sleep } from "../../../../pipeline/base/back_off.ts";
import { type DeviceReport, failureOf, type SourcesResult } from "../../../commands/results.ts";
import { failureText } from "../../../i18n/failures.ts";
import { joined, t, type Text, tn } from "../../../i18n/text.ts";
import { leaveForChannel, type OsdContext, type Page } from "../page.ts";
import type { Painter } from "../painter.ts";
import { EVERYWHERE } from "../theme.ts";
import { AddressPage } from "./address_page.ts";
import { ListPage, type Row } from "./list_page.ts";
import { devicePage, type Way, wayPage, WAYS } from "./setup_pages.ts";

/** How often it looks for a tuner or a stick that has been plugged in. */
const LOOK_MS = 1000;
/** The network may come up after Yagi, so it is searched again until something answers. */
const SEARCH_MS = 15_000;
const PROTOCOL_NAMES = { satip: "SAT>IP", hdhomerun: "HDHomeRun" };
const NOTHING_FOUND = t(
  "No tuner has been found. Plug one in, switch on a SAT>IP server or an HDHomeRun, or use a playlist.",
);

interface SourceRow extends Row {
  id: string;
  text: Text;
  isUnusable?: boolean;
}

async function usePlaylist(context: OsdContext, location: string, signal?: AbortSignal): Promise<void> {
  const { firstChannel } = await context.run({ name: "playlist", args: { action: "add", location } }, {
    signal,
  });
  if (!signal?.aborted) leaveForChannel(context, firstChannel!);
}

function playlistAddressPage(context: OsdContext): Page {
  return new AddressPage(context, {
    title: t("Playlist address"),
    hint: t("Type the address of an M3U playlist, with the arrows and OK or on a keyboard, and choose Done."),
    shortcuts: ["http://", "https://", "www.", ".com", ".m3u", ".m3u8"],
    submit: (typed, signal) =>
      usePlaylist(context, /^\/|:\/\//.test(typed) ? typed : `http://${typed}`, signal),
  });
}

function tunerAddressPage(context: OsdContext): Page {
  return new AddressPage(context, {
    title: t("Tuner address"),
    hint: t("Type the name or the IP address of a SAT>IP server or an HDHomeRun, and choose Done."),
    shortcuts: ["192.168.", "10.0.", "fritz.box", "hdhomerun", ".local", "http://"],
    async submit(address, signal): Promise<void> {
      const { device } = await context.run({ name: "tuner", args: { address } });
      if (!signal.aborted) context.open(devicePage(context, device));
    },
  });
}

export class SourcesPage implements Page {
  readonly title = t("Sources");
  readonly area = EVERYWHERE;
  readonly #closed = new AbortController();
  readonly #list: ListPage;
  readonly #isFirstStart: boolean;
  #found: SourcesResult = { localTuners: 0, devices: [], files: [] };
  #isSearching = false;
  #searchedAtMs = 0;
  /** Until the viewer has pressed a key, the focus is on the best choice. After that it stays on its row. */
  #hasPressed = false;

  private constructor(private readonly context: OsdContext) {
    this.#isFirstStart = !context.channels.length && !context.television.current;
    this.#list = new ListPage(context, { title: this.title, opaque: true, rows: () => this.#rows() });
  }

  /** What is in the box is there at once, and what is on the network comes as it answers. */
  static async open(context: OsdContext): Promise<SourcesPage> {
    const page = new SourcesPage(context);
    await page.#look();
    page.#search();
    page.#keepLooking();
    return page;
  }

  get selected(): Text {
    return this.#list.selected;
  }

  get #hasTuner(): boolean {
    return this.#found.localTuners > 0 || this.#found.devices.length > 0;
  }

  #update(change: Partial<SourcesResult>): void {
    const { id } = this.#rows()[this.#list.index];
    this.#found = { ...this.#found, ...change };
    const rows = this.#rows();
    const kept = this.#hasPressed ? rows.findIndex((row) => row.id === id) : -1;
    this.#list.index = kept < 0 ? rows.findIndex(({ isUnusable }) => !isUnusable) : kept;
    this.context.redraw();
  }

  async #look(): Promise<void> {
    const { localTuners, files } = await this.context.run({ name: "sources", args: { network: false } });
    const hasChanged = localTuners !== this.#found.localTuners || files.join() !== this.#found.files.join();
    if (hasChanged || !this.#searchedAtMs) this.#update({ localTuners, files });
  }

  async #keepLooking(): Promise<void> {
    const { signal } = this.#closed;
    while (await sleep(LOOK_MS, signal), !signal.aborted) {
      // A kiosk has been given channels by another way, and is playing under this page.
      if (this.#isFirstStart && this.context.television.current) return this.context.close("all");
      await this.#look().catch(() => {});
      if (!this.#hasTuner && !signal.aborted && performance.now() - this.#searchedAtMs > SEARCH_MS) {
        this.#search();
      }
    }
  }

  async #search(): Promise<void> {
    if (this.#isSearching) return;
    this.#isSearching = true;
    this.#searchedAtMs = performance.now();
    this.context.redraw();
    const add = (device: DeviceReport): void => {
      const { devices } = this.#found;
      const at = devices.findIndex(({ id }) => id === device.id);
      this.#update({ devices: at < 0 ? [...devices, device] : devices.with(at, device) });
    };
    try {
      const { devices } = await this.context.run({ name: "sources" }, {
        onEvent: (event) => event.code === "device-found" && add(event.device),
      });
      this.#update({
        devices: this.#found.devices.filter(({ id }) => devices.some((device) => device.id === id)),
      });
    } catch (error) {
      this.context.notify(failureText(failureOf(error)));
    }
    this.#isSearching = false;
    this.context.redraw();
  }

  async #use({ address }: DeviceReport): Promise<DeviceReport> {
    return (await this.context.run({ name: "tuner", args: { address } })).device;
  }

  #wayRow(way: Way): SourceRow {
    const { context } = this;
    const { localTuners, devices } = this.#found;
    const device = localTuners ? undefined : devices.find(({ systems }) => systems.some(way.includes));
    const isUnusable = !localTuners && !device;
    return {
      id: way.reception ?? "satellite",
      label: way.label,
      isUnusable,
      value: isUnusable ? t("No tuner") : undefined,
      text: isUnusable
        ? t("This needs a tuner, such as a USB stick. Yagi notices when one is plugged in.")
        : device
        ? t("Yagi looks for channels with {tuner}. That takes a few minutes.", { tuner: device.name })
        : t("Yagi looks for channels with the tuner in this box. That takes a few minutes."),
      choose: async () =>
        isUnusable
          ? context.notify(t("Plug in a tuner first, or choose a playlist"))
          : context.open(await wayPage(context, way, device && (await this.#use(device)).id)),
    };
  }

  #sourceRows(): SourceRow[] {
    const { context } = this;
    const { devices, files } = this.#found;
    return [
      ...devices.map((device) => ({
        id: device.id,
        label: device.name,
        value: device.name.includes(PROTOCOL_NAMES[device.protocol])
          ? undefined
          : PROTOCOL_NAMES[device.protocol],
        text: tn(
          "It is on your network at {address}, and has one tuner.",
          "It is on your network at {address}, and has {count} tuners.",
          device.tuners,
          { address: new URL(device.address).hostname },
        ),
        choose: async () => context.open(devicePage(context, await this.#use(device))),
      })),
      ...WAYS.map((way) => this.#wayRow(way)),
      ...files.map((path) => ({
        id: path,
        label: basename(path),
        value: t("Playlist"),
        text: t("This playlist is in {folder}.", { folder: dirname(path) }),
        choose: () => usePlaylist(context, path),
      })),
      {
        id: "playlist",
        label: t("Type a playlist's address"),
        text: t(
          "An M3U playlist lists channels on the internet. One on a mounted USB stick appears here by itself.",
        ),
        choose: () => context.open(playlistAddressPage(context)),
      },
      {
        id: "tuner",
        label: t("Type a tuner's address"),
        text: t("For a SAT>IP server or an HDHomeRun that the search does not find."),
        choose: () => context.open(tunerAddressPage(context)),
      },
      {
        id: "network",
        label: t("Set up from a phone"),
        text: t("Shows a QR code. A phone can then scan for channels, or paste a playlist's address."),
        choose: () => context.execute({ name: "show", args: { page: "network" } }),
      },
      {
        id: "search",
        label: t("Search again"),
        value: this.#isSearching ? t("Searching") : undefined,
        text: t("Yagi looks for SAT>IP servers, such as a FRITZ!Box Cable, and for HDHomeRuns."),
        choose: () => void this.#search(),
      },
    ];
  }

  #rows(): SourceRow[] {
    const heading = this.#isFirstStart ? t("Welcome. Choose a source") : t("Add a source of channels");
    const facts = this.#isSearching ? t("Searching the network") : t("Choose with the arrows, and press OK");
    return this.#sourceRows().map((row) => ({
      ...row,
      aside: { heading, facts, text: this.#hasTuner ? row.text : joined([row.text, NOTHING_FOUND], "\n\n") },
    }));
  }

  press(key: string): Promise<boolean> {
    this.#hasPressed = true;
    return this.#list.press(key);
  }

  draw(painter: Painter): void {
    this.#list.draw(painter);
  }

  close(): void {
    this.#closed.abort();
  }
}
