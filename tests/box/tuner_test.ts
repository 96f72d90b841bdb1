import { inBox, testCard } from "../support/box.ts";
import { ROOT, scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";

async function putOnAir(folder, frequencies) {
  await Deno.mkdir(`${folder}/air`);
  await Deno.copyFile(await testCard("576i"), `${folder}/air/card`);
  for (const frequency of new Set(frequencies)) await Deno.symlink("card", `${folder}/air/${frequency}.ts`);
}

const S2 = "DELIVERY_SYSTEM=DVBS2 SYMBOL_RATE=22000000";
const LOW_H = `${S2} FREQUENCY=10714000 POLARIZATION=HORIZONTAL`;
const HIGH_V = `${S2} FREQUENCY=12188000 POLARIZATION=VERTICAL`;
const UNICABLE = (bytes) => `tone off; voltage 13; voltage 18; diseqc ${bytes}; voltage 13`;

// A channel, the settings, what the driver is then given, and what goes up the cable before that.
// The numbers are those of the kernel's enums.
const SYSTEMS = [
  [
    "DELIVERY_SYSTEM=DVBT FREQUENCY=474000000 MODULATION=QAM/64 CODE_RATE_HP=2/3 CODE_RATE_LP=1/2 " +
    "TRANSMISSION_MODE=8K GUARD_INTERVAL=1/4 HIERARCHY=2 INVERSION=ON",
    "lna = true",
    "system=3 frequency=474000000 bandwidth=8000000 modulation=3 inversion=1 rates=2,1 mode=1 guard=3 hierarchy=2",
    "lna 1",
  ],
  [
    "DELIVERY_SYSTEM=DVBT2 FREQUENCY=482000000 STREAM_ID=1 TRANSMISSION_MODE=32K",
    "lna = false",
    "system=16 frequency=482000000 modulation=6 stream_id=1 inversion=2 mode=6 guard=4",
    "lna 0",
  ],
  [
    "DELIVERY_SYSTEM=DVBC/ANNEX_A FREQUENCY=346000000 SYMBOL_RATE=6900000 MODULATION=QAM/256",
    "",
    "system=1 frequency=346000000 symbol_rate=6900000 modulation=5",
  ],
  [
    "DELIVERY_SYSTEM=DVBC/ANNEX_B FREQUENCY=555000000 MODULATION=QAM/64",
    "",
    "system=2 frequency=555000000 modulation=3",
  ],
  [
    "DELIVERY_SYSTEM=DVBC/ANNEX_C FREQUENCY=99000000 SYMBOL_RATE=5274000",
    "",
    "system=18 frequency=99000000 symbol_rate=5274000",
  ],
  ["DELIVERY_SYSTEM=ATSC FREQUENCY=213000000", "", "system=11 frequency=213000000 modulation=7"],
  [
    "DELIVERY_SYSTEM=ISDBT FREQUENCY=473142857 ISDBT_LAYER_ENABLED=3 ISDBT_PARTIAL_RECEPTION=1 ISDBT_LAYERB_FEC=3/4 " +
    "ISDBT_LAYERB_MODULATION=QAM/64 ISDBT_LAYERB_SEGMENT_COUNT=12 ISDBT_LAYERB_TIME_INTERLEAVING=2",
    "",
    "system=8 frequency=473142857 bandwidth=6000000 layers=3 partial=1 b=3,3,12,2",
  ],
  [
    "DELIVERY_SYSTEM=DTMB FREQUENCY=586000000 GUARD_INTERVAL=PN945 INTERLEAVING=720",
    "",
    "system=13 frequency=586000000 guard=10 interleaving=3",
  ],
  [
    "DELIVERY_SYSTEM=ISDBS FREQUENCY=11727480 POLARIZATION=RIGHT STREAM_ID=16400",
    "",
    "system=9 frequency=1049480 stream_id=16400",
    "voltage 13; tone off",
  ],
  [
    "DELIVERY_SYSTEM=DVBS FREQUENCY=3840000 POLARIZATION=VERTICAL SYMBOL_RATE=27500000 INNER_FEC=3/4",
    "",
    "system=5 frequency=1310000 symbol_rate=27500000 modulation=0 fec=3",
    "voltage 13; tone off",
  ],
  [
    `${LOW_H} MODULATION=PSK/8 INNER_FEC=2/3 ROLLOFF=20 PILOT=ON`,
    "",
    "system=6 frequency=964000 modulation=9 fec=2 stream_id=-1 scrambling=0 pilot=0 rolloff=1",
    "voltage 18; tone off",
  ],
  [
    `${HIGH_V} MODULATION=APSK/16_L INNER_FEC=26/45 ROLLOFF=5 STREAM_ID=4 SCRAMBLING_SEQUENCE_INDEX=131070`,
    "",
    "system=6 frequency=1588000 modulation=17 fec=25 stream_id=4 scrambling=131070 rolloff=6",
    "voltage 13; tone on",
  ],
];

const DISHES = [
  // The low four bits are the option, the position, horizontal and high band.
  [`${LOW_H} SAT_NUMBER=2`, "", "frequency=964000", "tone off; voltage 18; diseqc e0 10 38 fa; burst A"],
  [
    HIGH_V,
    "[[dish]]\ninput = 4\nuncommitted_input = 6\nrepeats = 1\nreplies = true\nhigh_voltage = true",
    "frequency=1588000",
    "high on; tone off; voltage 13; diseqc e2 10 39 f5; diseqc e2 10 38 fd; diseqc e3 10 39 f5; diseqc e3 10 38 fd; tone on",
  ],
  [
    LOW_H,
    '[[dish]]\ntone_burst = "B"\noscillator_mhz = 9700',
    "frequency=1014000",
    "tone off; voltage 18; burst B",
  ],
  [
    LOW_H,
    '[[dish]]\nlegacy_switch = "SW21"\ninput = 2',
    "frequency=964000",
    "tone off; voltage 18; legacy e5; voltage 18",
  ],
  [
    HIGH_V,
    "[[dish]]\nrotor_position = 7",
    "frequency=1588000",
    "tone off; voltage 13; diseqc e0 31 6b 07; tone on",
  ],
  // From 51.5°N 0°E, 30°W is 32.94° to the west: 527 sixteenths.
  [
    LOW_H,
    '[[dish]]\nsatellite = "30W"\nlatitude = 51.5\nlongitude = 0',
    "frequency=964000",
    "tone off; voltage 18; diseqc e0 31 6e d2 0f",
  ],
  // T = round((964 + 1210) / 4) - 350 = 194, which puts the oscillator at 2176 MHz.
  [
    LOW_H,
    '[[dish]]\nunicable = "EN50494"\nuser_band = 1\nuser_band_mhz = 1210',
    "frequency=1212000",
    UNICABLE("e0 10 5a 08 c2"),
  ],
  // T = (1588 + 2040) / 4 - 350 = 557.
  [
    HIGH_V,
    '[[dish]]\nunicable = "EN50494"\nuser_band = 4\nuser_band_mhz = 2040\ninput = 2\npin = 37',
    "frequency=2040000",
    UNICABLE("e0 10 5c 76 2d 25"),
  ],
  // T = 1588 - 100 = 0x5d0.
  [
    HIGH_V,
    '[[dish]]\nunicable = "EN50607"\nuser_band = 9\nuser_band_mhz = 1375\ninput = 3',
    "frequency=1375000",
    UNICABLE("70 45 d0 09"),
  ],
];

async function checkTunings(cases, command) {
  using folder = scratchFolder();
  await putOnAir(folder.path, cases.map(([, , given]) => /frequency=(\d+)/.exec(given)[1]));
  for (const [index, [channel, settings]] of cases.entries()) {
    await Deno.writeTextFile(
      `${folder.path}/${index}.conf`,
      `[One]\nSERVICE_ID=1\n${channel.replaceAll(" ", "\n")}\n`,
    );
    await Deno.writeTextFile(`${folder.path}/${index}.toml`, settings);
  }
  const { code, stdout, stderr } = await inBox(
    folder.path,
    `echo 1 | tee /sys/module/airwave/parameters/{details,rare_systems}
    for n in $(seq 0 ${cases.length - 1}); do
      dmesg -C; yagi ${command} One --channels $n.conf --config $n.toml --json >$n.json || exit; dmesg >$n.log
    done`,
    { seconds: 400 },
  );
  assert.equal(code, 0, stdout + stderr);
  return await Promise.all(cases.map(async ([channel, , given, cable = ""], index) => {
    const log = (await Deno.readTextFile(`${folder.path}/${index}.log`)).match(/(?<=airwave\d: ).*/g);
    const tune = log.findIndex((line) => line.startsWith("tune "));
    const words = `${log[tune]} ${log[tune + 1]}`.split(" ");
    assert.deepEqual(
      given.split(" ").filter((word) => !words.includes(word)),
      [],
      `${channel}\n${words.join(" ")}`,
    );
    // The program before may have been switched off only now.
    assert.equal(log.slice(0, tune).join("; ").replace(/^voltage off(; )?/, ""), cable, channel);
    return JSON.parse(await Deno.readTextFile(`${folder.path}/${index}.json`));
  }));
}

test("each delivery system plays, and the driver is given its parameters", async () => {
  const stats = await checkTunings(SYSTEMS, "play --display none --audio-device none --duration 0.2");
  for (const { video } of stats) assert.ok(video.decoded > 0);
});

test("switches, rotors and Unicable get the commands of their standards", async () => {
  for (const [{ locked }] of await checkTunings(DISHES, "signal")) assert.ok(locked);
});

test("the pool", async (context) => {
  using folder = scratchFolder();
  await putOnAir(folder.path, [474e6, 482e6, 490e6, 964000, 1588000]);
  const { code, stdout, stderr } = await inBox(
    folder.path,
    `${Deno.execPath()} run -A --no-check --no-config ${ROOT}/tests/tuner/pool_in_box.ts`,
  );
  assert.equal(code, 0, stderr);
  const { sharing, refusals, reset, fade, rotor, userBand, noReply, replug, leaks } = JSON.parse(stdout);
  const matchAll = (texts, patterns) => {
    assert.equal(texts.length, patterns.length, texts.join("\n"));
    patterns.forEach((pattern, index) => assert.match(texts[index], pattern));
  };

  await context.test("shares a multiplex until its last user leaves, and gives each other one its own tuner", () => {
    assert.deepEqual(sharing.result.adapters, [0, 1, 0, 0]);
    assert.deepEqual(sharing.result.flowing, [true, true]);
    assert.match(sharing.result.third, /^busy: Tuner 0 is busy at 474 MHz/);
    assert.equal(sharing.log.length, 3);
  });
  await context.test("refuses what cannot be received, and gives up when told to", () => {
    matchAll(refusals.result, [
      /^unsupported: .*receives DVBT, .*not DTMB/,
      /^unsupported: .*40 MHz to 2150 MHz, not 30 MHz/,
      /^unsupported: .*symbol rate .* not 50000000/,
      /^unsupported: .*L10700 does not receive 10714 MHz/,
      /^no-device: .*adapter7/,
      /^no-signal: There is no signal at 600 MHz/,
      /TimeoutError/,
    ]);
  });
  await context.test("sends everything again after FE_REINIT, and tunes again after losing lock", () => {
    assert.ok(reset.result);
    matchAll(reset.log, [
      /overload reset/,
      /tone off/,
      /voltage 13/,
      /e0 10 38 f4/,
      /burst B/,
      /frequency=964000/,
    ]);
    assert.deepEqual(fade.result, [true, true]);
    matchAll(fade.notices, [/474 MHz is lost/, /474 MHz is back/]);
  });
  await context.test("keeps the LNB powered between channels, and turns the dish only to another satellite", () => {
    assert.deepEqual(rotor.log.filter((line) => /diseqc|voltage/.test(line)), [
      "voltage 13",
      "diseqc e0 31 6e e1 52",
      "diseqc e0 31 6e e0 e5",
    ]);
    matchAll(rotor.notices, [/Turning the dish, for about 1 s/]);
  });
  await context.test("lets no second tuner take a rotor or a user band", () => {
    assert.match(rotor.result, /^busy: The rotor is busy/);
    assert.match(userBand.result, /^busy: The user band 3 is busy/);
  });
  await context.test("frees a user band, repeats a command that gets no reply, and carries on", () => {
    assert.deepEqual(noReply.log.filter((line) => line.startsWith("diseqc")).map((line) => line.slice(7)), [
      "70 10 00 00",
      "e2 10 38 f0",
      "e3 10 38 f0",
      "e3 10 38 f0",
    ]);
    matchAll(noReply.notices, [/got no reply/]);
    assert.ok(noReply.result);
  });
  await context.test("uses a tuner that was unplugged and plugged in again, and leaves nothing open", () => {
    matchAll(replug.result.map(String), [/DVBT/, /^no-device/, /true/]);
    assert.deepEqual(leaks.result, [true, true]);
  });
});
