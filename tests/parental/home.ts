// A whole television in this process, on a clock that only the test moves.
import { connectControls } from "../../appliance/app/controls.ts";
import { Core } from "../../appliance/core/core.ts";
import { importKeysOf } from "../../appliance/guide/service_keys.ts";
import { loadSettings } from "../../appliance/settings/load_settings.ts";
import { Television } from "../../appliance/viewer/television.ts";
import { eit, shortEvent } from "../guide/tables.ts";
import { makeClip } from "../support/clips.ts";
import { fillSampleState } from "../support/sample_state.ts";
import { scratchFolder } from "../support/programs.ts";
import { broadcastOverHttp, connectTo, eventually } from "../support/running.ts";
import { concat } from "../transport/multiplexer.ts";

export const MINUTE = 60_000;

export function makeClock(nowMs = Math.floor(Date.now() / MINUTE) * MINUTE) {
  const waits = new Set();
  return {
    waits,
    nowMs: () => nowMs,
    after(delayMs, callback) {
      const wait = { leftMs: delayMs, callback };
      waits.add(wait);
      return () => waits.delete(wait);
    },
    /** In one jump. */
    advance(ms) {
      nowMs += ms;
      for (const wait of [...waits]) if ((wait.leftMs -= ms) <= 0 && waits.delete(wait)) wait.callback();
    },
  };
}

/** A clip of ffmpeg's, whose EIT says after the first pictures that what is on is for 18 and over. */
export function withRating(clip, nowMs) {
  const descriptors = [...shortEvent("Late film"), 0x55, 4, ...new TextEncoder().encode("DEU"), 15];
  const section = eit(1, [[7, nowMs - MINUTE, 90, descriptors]], { tableId: 0x4e, networkId: 0xff01 });
  const packet = new Uint8Array(188).fill(0xff);
  packet.set([0x47, 0x40, 0x12, 0x10, 0, ...section]);
  const at = Math.floor(clip.length / 188 / 8) * 188;
  return concat(clip.subarray(0, at), packet, clip.subarray(at));
}

/** Channels 1 to 3 have an unrated programme for an hour. Only its own stream says what is on channel 4. */
export async function startHome() {
  await using owned = new AsyncDisposableStack();
  const folder = owned.use(scratchFolder()).path;
  const clock = makeClock();
  const clip = await makeClip(`${folder}/clip.ts`, { seconds: 2, size: "160x90" });
  Deno.writeFileSync(`${folder}/rated.ts`, withRating(Deno.readFileSync(clip), clock.nowMs()));
  const plain = owned.use(await broadcastOverHttp(clip, 2));
  const rated = owned.use(await broadcastOverHttp(`${folder}/rated.ts`, 2));
  const url = (number) => `${(number === 4 ? rated : plain).url}/${number}.ts`;
  const sample = await fillSampleState(folder, { channels: 4, days: 0, recordings: 3, url });
  const configuration = await loadSettings({
    config: "/dev/null",
    "state-dir": folder,
    channels: sample.channelsPath,
    control: `${folder}/control`,
    listen: "127.0.0.1:0",
  });
  configuration.timeshift_dir = folder;
  const log = [];
  const core = owned.use(new Core(configuration, { clock, log: (line) => log.push(line) }));
  const television = owned.use(
    new Television(core, { display: "none", audioDevice: "none" }, { onEvent() {} }),
  );
  await core.start();
  const { osd } = owned.use(
    await connectControls(television, { display: "none", unattended: true, quit() {} }),
  );
  const client = owned.use(await connectTo(`${folder}/control`));
  const replies = [];
  const send = async (line) => (replies.push(await client.send(line)), replies.at(-1));
  const must = async (line) => {
    const reply = await send(line);
    if (!reply.ok) throw new Error(`${line}: ${reply.error}`);
    return reply;
  };
  const lineup = await core.channels();
  /** Each programme is its minutes from now, its length, and any age. */
  const schedule = (number, ...programmes) => {
    const events = programmes.map(([fromMinutes, minutes, minimumAge]) => ({
      ...{ eventId: null, title: "Show", summary: "", description: "", minimumAge },
      ...{ startMs: clock.nowMs() + fromMinutes * MINUTE, seconds: minutes * 60 },
    }));
    core.guide.addImported(importKeysOf(lineup.byNumber(number)), events);
    return core.guide.settled();
  };
  for (const number of [1, 2, 3]) await schedule(number, [0, 60]);
  const kept = owned.move();
  return {
    ...{ folder, clock, core, television, osd, log, replies, url, send, must, schedule },
    async press(keys) {
      for (const key of keys.split(" ")) await must(`key ${key}`);
    },
    untilPlaying: () => eventually(() => television.state === "playing"),
    [Symbol.asyncDispose]: () => kept.disposeAsync(),
  };
}
