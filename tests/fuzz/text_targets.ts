// The parsers of what people and servers write.
import { findChannel, suggestChannel } from "../../appliance/channels/find_channel.ts";
import { listsLocalMedia, parseMediaM3u } from "../../appliance/channels/media_m3u.ts";
import { parseChannels } from "../../appliance/channels/parse_channels.ts";
import { ByteStore } from "../../appliance/channels/table/byte_store.ts";
import { readList as readListInPieces } from "../../appliance/channels/table/read_list.ts";
import { runNow } from "../../appliance/base/steps.ts";
import { formatChannels, LIST_FORMATS } from "../../appliance/channels/write_channels.ts";
import { OPTIONS } from "../../appliance/base/options.ts";
import { parseCommandLine } from "../../appliance/cli/parse_command_line.ts";
import { parseSeconds, parseService, parseWholeNumber } from "../../appliance/base/values.ts";
import { parsePosition } from "../../appliance/channels/scan/initial_table.ts";
import { parseSettings } from "../../appliance/settings/parse_settings.ts";
import { decodeText } from "../../appliance/base/text_file.ts";
import { authorise } from "../../pipeline/network/authorisation.ts";
import { assert } from "../support/test.ts";
import { encodeSomehow, mutateText } from "./mutate.ts";
import { REFUSED } from "./refusal.ts";
import { listSeeds } from "./seeds.ts";

const SETTINGS = [
  `# A box\nsource = "1"\nadapter = 0\ndisplay = "kms"\ntimeshift_mib = 2_048\ncharacter_set = 'ISO-8859-2'\nlna = true`,
  `[[dish]]\nsatellite = "19.2E"\nadapters = [\n  0,\n  1,\n]\ninput = 2\ntone_burst = "A"\nlatitude = 51.5\nlongitude = "0.1W"`,
  `recordings = """\n/srv/tv"""\ndish = [{ unicable = "EN50494", user_band = 1, user_band_mhz = 1210 }]`,
  `dish.oscillator_mhz = 9750\ndish.legacy_switch = "SW21"\ndish.input = 1`,
  `display.name = "kms"`,
  `dish = { satellite = { east = 19.2 } }`,
];
const MEDIA_LISTS = [
  "#EXTM3U\n#EXTINF:2.5,A\na.jpg\n../b.mp4\nsub\\c.png\nfile:///d%20e.ts\nhttp://127.0.0.1/f",
];
const CHALLENGES = [
  `Digest realm="tvheadend", qop="auth", nonce="abc", opaque="def", algorithm=SHA-256`,
  `Basic realm="tv", Digest realm=tv, nonce=1, algorithm=MD5`,
];
const COMMAND_LINES = [
  ...Object.entries(OPTIONS).map(([name, { value }]) => `play\n--${name}\n${value ? "1" : "-h"}`),
  "--duration=1h30m15.5s\n--adapter=1\n--service=0x10\n--satellite=19.2E",
  "ctl\nskip\n-60\n--\n-o\n-ofile",
];

function assertNumbersAreFinite(value) {
  JSON.stringify(value, (key, inner) => {
    assert.ok(typeof inner !== "number" || Number.isFinite(inner), `${key} is a number`);
    return inner;
  });
}

function readList(bytes, random) {
  const list = parseChannels(decodeText(bytes));
  if (!list.channels?.length) return REFUSED;
  const { channels } = list;
  assertNumbersAreFinite(channels);
  assert.equal(new Set(channels.map(({ number }) => number)).size, channels.length, "numbers are distinct");
  using source = new ByteStore();
  source.append(bytes);
  const read = (previous) =>
    runNow(readListInPieces(source, { name: "list", isFetched: false, previous })).table;
  const first = read();
  const ids = (table) => channels.map((_, row) => table.idOf(row));
  assert.equal(first.length, channels.length, "it is the same list when it is read in pieces");
  assert.equal(new Set(ids(first)).size, channels.length, "ids are distinct");
  assert.deepEqual(ids(read(first)), ids(first), "each channel is recognised in the same list");
  const { name, number } = random.pick(channels);
  assert.equal(findChannel(channels, String(number)).number, number, "a channel is found by its number");
  suggestChannel(channels, name.slice(1, 40));
  formatChannels(channels, random.pick(LIST_FORMATS));
}

function readMediaList(bytes) {
  listsLocalMedia(bytes);
  try {
    for (const { path, imageSeconds = 1 } of parseMediaM3u(bytes, "/shop/list.m3u").items) {
      assert.ok(path.startsWith("/") && imageSeconds > 0, "an item is a local path with a length");
    }
  } catch (error) {
    if (error.code !== "unsupported") throw error;
    return REFUSED;
  }
}

function readSettings(bytes) {
  try {
    assertNumbersAreFinite(parseSettings(decodeText(bytes), "yagi.toml"));
  } catch (error) {
    if (error.code !== "bad-settings") throw error;
    assert.ok(/^yagi\.toml:.{1,1000}$/s.test(error.message), "a refusal is short");
    return REFUSED;
  }
}

function readCommandLine(text) {
  const { options } = parseCommandLine(text.replaceAll("\0", "").split("\n"));
  const parsers = {
    service: parseService,
    satellite: parsePosition,
    duration: parseSeconds,
    adapter: (value) => parseWholeNumber("--adapter", value),
  };
  for (const [name, value] of Object.entries(options)) {
    assert.equal(
      typeof (OPTIONS[name].multiple ? value[0] : value),
      OPTIONS[name].value ? "string" : "boolean",
    );
    assert.ok(!Number.isNaN(parsers[name]?.(value)), `--${name} has a value`);
  }
}

export function textTargets() {
  const lists = listSeeds();
  const file = (seeds) => (random) => encodeSomehow(random, mutateText(random, seeds, 2 ** 20));
  return {
    "channel-lists": { share: 32, make: file(lists), check: readList },
    "media-lists": { share: 4, make: file(MEDIA_LISTS), check: readMediaList },
    settings: { share: 24, make: file(SETTINGS), check: readSettings },
    "command-line": {
      share: 8,
      make: (random) => mutateText(random, COMMAND_LINES, 2 ** 14),
      check: readCommandLine,
    },
    "http-challenge": {
      share: 8,
      // A header has only these characters.
      make: (random) => mutateText(random, CHALLENGES, 2 ** 17).replace(/[^\t\x20-\x7e\x80-\xff]/g, ""),
      check(challenge) {
        const authorization = authorise(challenge, { user: "tv", password: "secret" }, "/stream");
        if (authorization === null) return REFUSED;
        assert.match(new Headers({ authorization }).get("authorization"), /^(Basic|Digest) /);
      },
    },
  };
}
