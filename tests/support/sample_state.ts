// A made-up line-up with a guide, timers and recordings, of any size.
import { guidePath } from "../../appliance/guide/guide_path.ts";
import { GuideStore } from "../../appliance/guide/guide_store.ts";
import { importKeysOf } from "../../appliance/guide/service_keys.ts";
import { timerFor } from "../../appliance/timers/timer.ts";
import { TimerStore } from "../../appliance/timers/timer_store.ts";
import { recordingFolderName, safeName } from "../../pipeline/storage/folder_name.ts";
import { ROOT } from "./programs.ts";

const MINUTE_MS = 60_000;
const HOUR_MS = 60 * MINUTE_MS;
const SAMPLE =
  `${ROOT}/tests/released/c4d011d/stored/state/recordings/Zoë’s_Kitchen/2026-12-24.10.14.20-0.rec`;
const STATIONS = [
  ["Harbour One", "General"],
  ["Harbour Two", "General"],
  ["Northlight", "General"],
  ["Newsdesk 24", "News"],
  ["Arena", "Sport"],
  ["Cinéma Lune", "Films"],
  ["Terra", "Documentaries"],
  ["Pipkin", "Children"],
  ["Encore", "Films"],
  ["Pitchside", "Sport"],
];
const SHOWS = [
  ["The Lighthouse Keepers", 60],
  ["News and Weather", 30],
  ["Zoë’s Kitchen", 30],
  ["Wild Coasts", 60],
  ["Inspector Marlowe", 90],
  ["The Repair Barn", 45],
  ["Quiz of the Week", 30],
  ["Night Train to Trieste", 120],
  ["Gardens by the Sea", 30],
  ["Match Report", 15],
  ["A History of Bridges", 60],
  ["Otter and Friends", 15],
  ["Market Street", 30],
];
const EPISODES = ["The Long Winter", "A Stranger Calls", "High Water", "Homecoming", "The Last Ferry"];

/** Fixed, so that every run has the same programmes in the same order. */
function* programmesOf(number, fromMs, toMs) {
  for (let at = 0, startMs = fromMs; startMs < toMs; at++) {
    const [title, minutes] = SHOWS[(number * 5 + at * (1 + number % 12)) % SHOWS.length];
    const summary = EPISODES[(number + at) % EPISODES.length];
    const description = `Episode ${at + 1}. An unexpected visitor brings news from the mainland, and old ` +
      "friends must decide what is worth keeping before the weather turns.";
    yield { eventId: null, startMs, seconds: minutes * 60, title, summary, description };
    startMs += minutes * MINUTE_MS;
  }
}

/**
 * Give Yagi `stateFolder` as its state_dir, and `channelsPath` as its channels. By default a channel is a UDP port
 * on which nothing comes. The timers are hours ahead, and the second is a series. The recordings play, for 4 s.
 */
export async function fillSampleState(stateFolder, {
  channels: count = 12,
  days = 2,
  timers = 3,
  recordings = 4,
  url = (number) => `udp://127.0.0.1:${40_000 + number % 20_000}`,
  nowMs = Date.now(),
} = {}) {
  Deno.mkdirSync(stateFolder, { recursive: true });
  const channels = Array.from({ length: count }, (_, at) => {
    const [name, group] = STATIONS[at % STATIONS.length];
    const region = Math.floor(at / STATIONS.length);
    return { number: at + 1, name: region ? `${name} Region ${region}` : name, group, url: url(at + 1) };
  });
  const channelsPath = `${stateFolder}/household.m3u`;
  const entries = channels.map(({ number, name, group, url }) =>
    `#EXTINF:-1 tvg-chno="${number}" group-title="${group}",${name}\n${url}\n`
  );
  Deno.writeTextFileSync(channelsPath, `#EXTM3U\n${entries.join("")}`);

  const fromMs = (Math.floor(nowMs / HOUR_MS) - 2) * HOUR_MS;
  const eventsOf = ({ number }) => programmesOf(number, fromMs, nowMs + days * 24 * HOUR_MS);
  if (days) {
    using store = new GuideStore(guidePath(stateFolder));
    store.transact(() => {
      for (const channel of channels) {
        const service = store.makeService(importKeysOf(channel)[1]);
        for (const event of eventsOf(channel)) store.add(service, event);
      }
    });
  }

  const timerStore = new TimerStore(stateFolder, () => {});
  for (let at = 0; at < timers && count && days; at++) {
    const channel = channels[at % count];
    const events = [...eventsOf(channel)];
    const event = events.find(({ startMs }) => startMs > nowMs + (3 + at % 18) * HOUR_MS);
    // A series that is on now would start to record.
    const soon = events.filter(({ startMs, seconds }) =>
      startMs < nowMs + HOUR_MS && startMs + seconds * 1000 > nowMs - 15 * MINUTE_MS
    );
    const { title } = events.find(({ title }) => !soon.some((each) => each.title === title));
    const request = at % 4 === 1 ? { kind: "series", channel, title } : { kind: "event", channel, event };
    await timerStore.insert(timerFor(request, nowMs, { timeZoneAt: () => "UTC" }));
  }

  const recordingsFolder = `${stateFolder}/recordings`;
  for (let at = 0; at < recordings; at++) {
    const [title, minutes] = SHOWS[at * 3 % SHOWS.length];
    const startMs = fromMs - (at + 1) * 19 * HOUR_MS;
    const station = at % STATIONS.length;
    const name = recordingFolderName(new Date(startMs), station + 1, 0);
    const folder = `${recordingsFolder}/${safeName(title)}/${name}`;
    Deno.mkdirSync(folder, { recursive: true });
    for (const file of ["00001.ts", "index", ...at % 3 === 1 ? ["resume"] : []]) {
      Deno.copyFileSync(`${SAMPLE}/${file}`, `${folder}/${file}`);
    }
    const info = [
      `C I-0-0-0 ${STATIONS[station][0]}`,
      `E ${at + 1} ${startMs / 1000} ${minutes * 60} 0 0`,
      `T ${title}`,
      `S ${EPISODES[at % EPISODES.length]}`,
      "D An unexpected visitor brings news from the mainland.",
      "F 25\nO 0\n# yagi 1\n",
    ];
    Deno.writeTextFileSync(`${folder}/info`, info.join("\n"));
  }
  return { channelsPath, recordingsFolder };
}
