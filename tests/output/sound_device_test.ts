// Made-up /proc and /sys trees, and the real libasound on devices that are made of its plugins.
import { Pcm } from "../../ffi/alsa.ts";
import { DeviceChoice } from "../../pipeline/output/sound/device_choice.ts";
import { findHdmiDevice } from "../../pipeline/output/sound/hdmi_device.ts";
import { CARD_REQUEST } from "../../pipeline/output/sound/sound_card.ts";
import { scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";

const [TV, MONITOR, SILENT] = [[0x4c, 0x2d, 1, 2], [0x10, 0xac, 3, 4], [0x10, 0xac, 5, 6]];

/** Connectors get the ids 1, 2, …; a card's devices map to the display in their ELD, or null for no such control. */
function find(connectors, cards, connectorId, { listsIds = true, connector } = {}) {
  using folder = scratchFolder();
  const write = (path, content) => {
    Deno.mkdirSync(`${folder.path}/${path.replace(/[^/]*$/, "")}`, { recursive: true });
    Deno.writeFileSync(
      `${folder.path}/${path}`,
      typeof content === "string" ? new TextEncoder().encode(content) : content,
    );
  };
  Object.entries(connectors).forEach(([name, display], index) => {
    const edid = new Uint8Array(display ? 256 : 0);
    if (display) edid.set(display, 8);
    if (display && display !== SILENT) edid.set([2, 3, 4, 0x40], 128);
    write(`sys/class/drm/card1-${name}/edid`, edid);
    write(`sys/class/drm/card1-${name}/status`, display ? "connected\n" : "disconnected\n");
    write(`sys/class/drm/card1-${name}/enabled`, index + 1 === connectorId ? "enabled\n" : "disabled\n");
    if (listsIds) write(`sys/class/drm/card1-${name}/connector_id`, `${index + 1}\n`);
  });
  write(
    "proc/asound/cards",
    cards.map(([id, driver, name], index) =>
      ` ${index} [${id.padEnd(15)}]: ${driver} - ${name}\n${" ".repeat(22)}${name}\n`
    ).join(""),
  );
  cards.forEach((card, index) =>
    Object.keys(card[3]).forEach((device) => write(`sys/class/sound/pcmC${index}D${device}p/dev`, ""))
  );
  const readEld = (card, device) =>
    cards[card][3][device] && Uint8Array.of(...new Uint8Array(16), ...cards[card][3][device]);
  return findHdmiDevice({ cardNumber: connectorId ? 1 : NaN, connectorId, connector }, {
    root: folder.path,
    readEld,
    openMixer: () => null,
  });
}

const NOBODY = [0, 0, 0, 0];
const pi = (first, second) => [
  ["b1", "bcm2835_hdmi", "bcm2835 HDMI 1", { 0: null }],
  ["vc4hdmi1", "vc4-hdmi", "vc4-hdmi-1", { 0: second }],
  ["vc4hdmi0", "vc4-hdmi", "vc4-hdmi-0", { 0: first }],
];

test("a Raspberry Pi gets the hdmi: device of the socket with the picture", () => {
  const both = { "HDMI-A-1": TV, "HDMI-A-2": TV };
  assert.equal(find(both, pi(TV, TV), 1), "hdmi:CARD=vc4hdmi0,DEV=0");
  assert.equal(find(both, pi(TV, TV), 2), "hdmi:CARD=vc4hdmi1,DEV=0");
  assert.equal(find(both, pi(NOBODY, NOBODY), 2), "hdmi:CARD=vc4hdmi1,DEV=0");
  assert.equal(find(both, pi(TV, TV), 2, { listsIds: false }), "hdmi:CARD=vc4hdmi1,DEV=0");
  assert.equal(find({ "DSI-1": MONITOR, "HDMI-A-1": TV }, pi(TV, NOBODY), 1), null);
  assert.equal(find({ "HDMI-A-1": SILENT }, pi(SILENT, NOBODY), 1), null);
});

test("radio gets the connected output, or the named one", () => {
  assert.equal(find({ "HDMI-A-1": null, "HDMI-A-2": TV }, pi(NOBODY, TV), NaN), "hdmi:CARD=vc4hdmi1,DEV=0");
  assert.equal(
    find({ "HDMI-A-1": MONITOR, "HDMI-A-2": TV }, pi(MONITOR, TV), NaN, { connector: "HDMI-A-2" }),
    "hdmi:CARD=vc4hdmi1,DEV=0",
  );
  assert.equal(find({ "HDMI-A-1": null }, pi(NOBODY, NOBODY), NaN), null);
});

test("on a PC the ELD says which device it is", () => {
  const connectors = { "DP-1": MONITOR, "HDMI-A-1": TV };
  const intel = (devices) => [["PCH", "HDA-Intel", "HDA Intel PCH", { 0: null, ...devices }]];
  assert.equal(find(connectors, intel({ 3: NOBODY, 7: TV, 10: MONITOR }), 1), "hdmi:CARD=PCH,DEV=4");
  assert.equal(find(connectors, intel({ 3: NOBODY, 7: TV, 10: MONITOR }), 2), "hdmi:CARD=PCH,DEV=1");
  assert.equal(find(connectors, [["HDMI", "HDA-Intel", "HDA ATI HDMI", { 3: MONITOR }]], 2), null);
  assert.equal(
    find(connectors, [["sofhdadsp", "sof-hda-dsp", "sof-hda-dsp", { 0: null, 4: TV }]], 2),
    "hw:CARD=sofhdadsp,DEV=4",
  );
});

test("Rockchip and Allwinner boards get their HDMI card", () => {
  const analog = ["Analog", "simple-card", "Analog", { 0: null }];
  for (
    const [id, name, eld] of [["hdmisound", "hdmi-sound", TV], ["allwinnerhdmi", "allwinner-hdmi", null]]
  ) {
    assert.equal(
      find({ "HDMI-A-1": TV }, [analog, [id, "simple-card", name, { 0: eld }]], 1),
      `hw:CARD=${id},DEV=0`,
    );
  }
  assert.equal(find({ "HDMI-A-1": TV }, [analog], 1), null);
});

test("the sound follows the picture, and leaves the default when HDMI appears", () => {
  const display = { cardNumber: NaN, connectorId: NaN };
  const devices = {};
  const lookUp = ({ connectorId }) => devices[connectorId] ?? null;
  const choice = new DeviceChoice({ display: "kms" }, display, lookUp);
  assert.equal(choice.choose(0), "default");
  Object.assign(devices, { NaN: "radio", 7: "seven" });
  assert.equal(choice.choose(1e6, "default"), "default");
  assert.equal(choice.choose(4e6, "default"), "radio");
  Object.assign(display, { cardNumber: 0, connectorId: 7 });
  assert.equal(choice.choose(4e6, "radio"), "seven");
  assert.equal(new DeviceChoice({ audioDevice: "mine" }, display, lookUp).choose(0), "mine");
  Object.assign(display, { cardNumber: NaN, connectorId: NaN });
  assert.equal(choice.choose(9e6, "seven"), "seven");
  assert.equal(new DeviceChoice({ display: "window" }, display, lookUp).choose(0), "default");
});

function alsaWith(definitions) {
  const folder = scratchFolder();
  Deno.writeTextFileSync(`${folder.path}/alsa.conf`, definitions(folder.path));
  Deno.env.set("ALSA_CONFIG_PATH", `/usr/share/alsa/alsa.conf:${folder.path}/alsa.conf`);
  return {
    path: folder.path,
    [Symbol.dispose]: () => (Deno.env.delete("ALSA_CONFIG_PATH"), folder[Symbol.dispose]()),
  };
}

test("libasound gives a card's map and its true number of channels", () => {
  const fixed = (count) =>
    `{ type multi slaves.a { pcm null channels ${count} } ${
      Array.from({ length: count }, (_, n) => `bindings.${n} { slave a channel ${n} }`).join(" ")
    } }`;
  using _alsa = alsaWith(() =>
    `pcm.mapped { type null chmap [ "FL,FR,LFE,FC,RL,RR" ] } pcm.two ${fixed(2)} pcm.eight ${fixed(8)}`
  );
  const opened = (name, channels) => {
    using pcm = new Pcm(name, { ...CARD_REQUEST, channels });
    return [pcm.format.channels, pcm.readChannelMap().join(" ")];
  };
  assert.deepEqual(opened("mapped", 6), [6, "FL FR LFE FC RL RR"]);
  assert.deepEqual(opened("null", 6), [6, ""]);
  assert.equal(opened("plug:two", 6)[0], 2);
  assert.equal(opened("eight", 2)[0], 8);
});

test("IEC 958 subframes, as a Raspberry Pi takes them, are marked as data at their rate", () => {
  // ALSA's own definitions take the same arguments, and need a card.
  const device = (path) =>
    `{
    @args [ CARD DEV AES0 AES1 AES2 AES3 ] @args.CARD.type string @args.DEV.type integer
    ${[4, 0x82, 0, 2].map((byte, n) => `@args.AES${n} { type integer default ${byte} }`).join(" ")}
    type iec958 status [ $AES0 $AES1 $AES2 $AES3 ]
    slave { format IEC958_SUBFRAME_LE pcm { type file slave.pcm null file "${path}/out" } } }`;
  using alsa = alsaWith((path) => `pcm.!hdmi ${device(path)} pcm.!iec958 ${device(path)}`);
  for (
    const [name, request, expected] of [
      ["hdmi:CARD=vc4hdmi0,DEV=0", {}, [4, 0x82, 0, 2]],
      ["hdmi:CARD=vc4hdmi0,DEV=0", { bitstream: true, rateHz: 192_000 }, [6, 0x82, 0, 14]],
      ["iec958:0,0,AES0=4", { bitstream: true, rateHz: 44_100 }, [6, 0x82, 0, 0]],
      ["spdif", { bitstream: true }, [6, 0x82, 0, 2]],
    ]
  ) {
    {
      using pcm = new Pcm(name, { ...CARD_REQUEST, ...request });
      pcm.write(new Uint8Array(new Uint16Array(384).fill(0xf872).buffer), 192);
    }
    const subframes = new Uint32Array(Deno.readFileSync(`${alsa.path}/out`).buffer);
    const status = [0, 0, 0, 0];
    for (let bit = 0; bit < 32; bit++) status[bit >> 3] |= (subframes[2 * bit] >> 30 & 1) << (bit & 7);
    assert.deepEqual([status, subframes[0] >> 12 & 0xffff], [expected, 0xf872], name);
  }
});
