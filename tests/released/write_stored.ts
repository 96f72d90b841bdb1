// Has a release write one copy of each format that users keep.
import { ascii, eit, extendedEvent, HOUR, shortEvent, tot } from "../guide/tables.ts";
import { eventually } from "../support/running.ts";
import { ffmpeg, HEADLESS, mustRun } from "../support/programs.ts";
import { makeSubtitledClip } from "../support/subtitled_clip.ts";
import { concat, Multiplexer } from "../transport/multiplexer.ts";
import { openHome, WRITTEN_MS } from "./home.ts";

const DAY = 24 * HOUR;
const SERIES = "Zoë’s Kitchen";
/** In the release's own syntax. It writes them again in each of its formats. */
const channelList = (url) => `
[Das Erste]
  YAGI_NUMBER = 1
  YAGI_GROUP = Öffentlich
  SERVICE_ID = 28106
  NETWORK_ID = 1
  TRANSPORT_ID = 1101
  VIDEO_PID = 101
  AUDIO_PID = 102 103
  DELIVERY_SYSTEM = DVBS2
  FREQUENCY = 11836000
  POLARIZATION = HORIZONTAL
  SYMBOL_RATE = 27500000
  MODULATION = PSK/8
[ČT 1]
  YAGI_NUMBER = 7
  SERVICE_ID = 257
  VIDEO_PID = 257
  AUDIO_PID = 273
  DELIVERY_SYSTEM = DVBT
  FREQUENCY = 490000000
  BANDWIDTH_HZ = 8000000
[Web One]
  YAGI_NUMBER = 20
  YAGI_URL = ${url}
`;

const GUIDE = `<tv><channel id="ct1"><display-name>ČT 1</display-name></channel>
<programme channel="ct1" start="20260116190000 +0100" stop="20260116200000 +0100">
<title>Události</title><sub-title>Večer</sub-title><desc>Zprávy dne.</desc></programme></tv>`;

/** Every key of the release. */
const SETTINGS = `# Written by hand.
source = "Web One"
channels = "channels.conf"
pretune = false
adapter = 0
display = "none"
connector = "HDMI-A-1"
mode = "1920x1080@50"
follow_frame_rate = true
fit = "crop"
hwdec = "off"
audio_device = "none"
audio_channels = 2
passthrough = ["eac3"]
audio_delay_ms = -40
languages = ["de", "eng"]
subtitles = "hard-of-hearing"
subtitle_languages = ["eng"]
guide_scan = false
margin_before_minutes = 0
margin_after_minutes = 0
remote = false
state_dir = "../state"
recordings = "../state/recordings"
timeshift_dir = "../timeshift"
timeshift_mib = 64
control = "../control"
character_set = "ISO-8859-2"
lna = true

[keys]
yellow = "skip 30"

[[dish]]
satellite = "19.2E"
adapters = [0, 1]
lnb = "UNIVERSAL"
input = 1
uncommitted_input = 1
tone_burst = "A"
repeats = 1
replies = false
high_voltage = false

[[dish]]
satellite = "13E"
oscillator_mhz = 9750
high_oscillator_mhz = 10600
high_band_mhz = 11700
rotor_position = 3
rotor_speed = 1.5

[[dish]]
satellite = "30W"
latitude = "51.5N"
longitude = "0.1W"

[[dish]]
adapters = [2]
unicable = "EN50494"
user_band = 1
user_band_mhz = 1210
pin = 0

[[dish]]
satellite = "119W"
legacy_switch = "SW21"
input = 1
`;

/** The first episode is on now, and ends soon. Tomorrow's is a repeat of it. */
function guideSections(nowMs) {
  const episode = (text) => [...shortEvent(SERIES, text), ...extendedEvent("Cooking.")];
  const film = [[40, WRITTEN_MS + 8 * HOUR, 90, "Tatort"]];
  return new Multiplexer()
    .sections(0x14, tot(nowMs, 1, Date.UTC(2026, 2, 29, 1), 2))
    .sections(0x12, eit(28106, film, { tableId: 0x60, streamId: 1101 }))
    .sections(
      0x12,
      eit(1, [
        [1, WRITTEN_MS + 12_000, 4 / 60, episode("It’s soup")],
        [2, WRITTEN_MS + DAY + HOUR, 30, episode("It’s soup")],
        [3, WRITTEN_MS + 2 * DAY + 2 * HOUR, 30, episode("Bread")],
      ]),
    ).take();
}

/** Sends the whole clip to each client, and then stays open, as a live source does. */
function serve(clip, nowMs) {
  return Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, () => {
    let timer;
    const start = (body) => {
      body.enqueue(concat(guideSections(nowMs()), clip));
      timer = setInterval(() => body.enqueue(new Multiplexer().packet(0x1fff, []).take()), 50);
    };
    return new Response(new ReadableStream({ start, cancel: () => clearInterval(timer) }));
  });
}

async function makeClip(folder) {
  await makeSubtitledClip(`${folder}/plain.m2t`, { seconds: 8, tracks: { eng: [{ from: 0.4, to: 7 }] } });
  const tracks =
    "-map 0:v -map 0:a -map 0:a -map 0:s -metadata:s:a:0 language=deu -metadata:s:a:1 language=eng";
  await ffmpeg(`-i ${folder}/plain.m2t ${tracks} -c copy -c:a mp2 -b:a 32k -f mpegts ${folder}/clip.m2t`);
  return await Deno.readFile(`${folder}/clip.m2t`);
}

export async function writeStored(checkout, folder) {
  using home = await openHome(checkout, { nowMs: WRITTEN_MS });
  const must = async (...args) => {
    const { code, stdout, stderr } = await home.yagi(...args);
    if (code !== 0) throw new Error(`yagi ${args.join(" ")}: ${stderr}`);
    return stdout;
  };
  await using server = serve(await makeClip(home.path), home.nowMs);
  await Deno.mkdir(`${home.path}/config`);
  await Deno.writeTextFile(`${home.path}/config/yagi.toml`, SETTINGS);
  await Deno.writeTextFile(`${home.path}/list`, channelList(`http://127.0.0.1:${server.addr.port}/one`));
  await must("channels", "list", "-o", "config/channels.conf");
  {
    await using yagi = await home.start("Web One", ...HEADLESS);
    await eventually(async () => (await yagi.send(`timer series 20 ${SERIES}`)).timer?.start);
    await eventually(async () => (await yagi.send("status")).recordings.length);
    await eventually(async () => !(await yagi.send("status")).recordings.length);
    const [{ path }] = JSON.parse(await must("recordings", "--json"));
    for (const line of [`open ${path}`, "still 1", "mark", "still 4", "mark", "still 2", "quit"]) {
      const { ok, error } = await yagi.send(line);
      if (!ok) throw new Error(`${line}: ${error}`);
    }
    await yagi.status;
  }
  for (const format of ["vdr", "zap", "m3u"]) {
    await must("channels", "--to", format, "-o", `config/${format}.conf`);
  }
  await Deno.writeFile(`${home.path}/guide.xml`, new Uint8Array(ascii(GUIDE)));
  await must("guide", "--import", "guide.xml");
  await must("timers", "add", "7", "2026-01-20", "20:15", "90m", "--title", "Pohádka");
  await must("timers", "add", "7", "every", "mon,thu", "06:00", "30m");
  await must("timers", "event", "1", "Tatort");
  await Deno.mkdir(folder, { recursive: true });
  await mustRun("cp", ["-r", "config", "state", "clip.m2t", folder], { cwd: home.path });
}
