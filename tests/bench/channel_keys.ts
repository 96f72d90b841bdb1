// From a key to its effect being painted and handed to the display, with 5,000 channels, their logos and a guide.
import { setTimeout as delay } from "node:timers/promises";
import { serveLists, settingsIn } from "../channels/list_server.ts";
import { makeImage, startOsdWithCore } from "../channels/osd_with_core.ts";
import { fillSampleState } from "../support/sample_state.ts";
import { scratchFolder } from "../support/programs.ts";
import { atMost, median, ms } from "./figures.ts";

const CHANNELS = 5000;
const PRESSES = 60;
const TARGET_MS = 50;
/** As a remote repeats. Logos arrive and are drawn in between. */
const KEY_GAP_MS = 110;

/** How long this thread has had a core. On a busy host it shows what the figures would be without the waits. */
const threadMs = () => Number(Deno.readTextFileSync("/proc/thread-self/schedstat").split(" ")[0]) / 1e6;

export async function channelKeys() {
  using folder = scratchFolder();
  const logo = await makeImage(`${folder.path}/logo.png`, "testsrc2=s=400x240,format=rgba");
  await using server = serveLists(new Proxy({}, { get: () => () => new Response(logo) }));
  const { channelsPath } = await fillSampleState(folder.path, {
    channels: CHANNELS,
    days: 0.25,
    recordings: 0,
  });
  const list = Deno.readTextFileSync(channelsPath);
  Deno.writeTextFileSync(
    channelsPath,
    list.replace(/tvg-chno="(\d+)"/g, `$& tvg-logo="${server.url}/$1.png"`),
  );
  await using ui = await startOsdWithCore(await settingsIn(folder.path, { channels: channelsPath }), {
    hasScreen: true,
  });

  // The overlay is handed over in the same turn in which it is painted.
  const { overlay } = ui.television.player;
  const setPainter = overlay.setPainter.bind(overlay);
  let onHandedOver = () => {};
  overlay.setPainter = (painter) =>
    setPainter(
      painter && ((screen) => {
        if (screen.height !== 1080) throw new Error(`The screen has ${screen.height} lines`);
        queueMicrotask(onHandedOver);
        return painter(screen);
      }),
    );
  async function timed(key, dueMs = performance.now()) {
    await ui.press(key);
    await new Promise((resolve) => onHandedOver = resolve);
    return performance.now() - dueMs;
  }
  await ui.osd.wake();
  // This loads the fonts, which the first banner has done for a viewer.
  await timed("menu");

  const rows = [];
  for (
    const [name, page, keys] of [
      ["the channel list", "list", ["down", "down", "channeldown"]],
      ["the guide", "guide", ["up", "right", "channelup", "left"]],
      ["a change of group", "list", ["yellow"]],
    ]
  ) {
    ui.osd.closePages();
    const [openedMs, before] = [await timed(page), server.requests.length];
    const [tookMs, threadBeforeMs] = [[], threadMs()];
    for (let press = 0; press < PRESSES; press++) {
      // From when the key is due, so that whatever holds the thread then counts too.
      const dueMs = performance.now() + KEY_GAP_MS;
      await delay(KEY_GAP_MS);
      tookMs.push(await timed(keys[press % keys.length], dueMs));
    }
    tookMs.sort((a, b) => a - b);
    const detail =
      `median ${ms(median(tookMs))}, worst ${ms(tookMs.at(-1))}, first opening ${ms(openedMs)}; ` +
      `${server.requests.length - before} logos fetched; ` +
      `${ms((threadMs() - threadBeforeMs) / PRESSES)} of the main thread for each key`;
    const measure = `Key to screen in ${name}, 5,000 channels, 95th percentile`;
    rows.push(atMost(measure, tookMs[Math.floor(0.95 * PRESSES)], TARGET_MS, ms, detail));
  }
  return rows;
}
