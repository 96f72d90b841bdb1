// HDMI sound with no set-up, on models of the boxes' cards.
import { TELEVISION_EDID } from "../output/edids.ts";
import { inBox } from "../support/box.ts";
import { ffmpeg, scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";

const CLIP_SECONDS = 1.5;
/** What an image such as LibreELEC leaves, but by the third reader and its second sink. */
const WORKING = {
  "FRDDR_C SINK 2 SEL": "OUT 1",
  "FRDDR_C SRC 2 EN Switch": "on",
  "TDMOUT_B SRC SEL": "IN 2",
  "TOHDMITX I2S SRC": "I2S B",
  "TOHDMITX Switch": "on",
};
const amixer = (settings) =>
  Object.entries(settings).map(([name, value]) => `amixer -qc 1 cset "name='${name}'" '${value}'`).join("; ");

const SCRIPT = `
  card() { rmmod boxsound && insmod $BOX/boxsound.ko card=$1 || { dmesg | tail >&2; exit 1; }; }
  mixer() { amixer -c 1 contents >$1.mixer; }
  play() { name=$1; shift; yagi clip.m2t --display none "$@" 2>$name.log; cat /sys/module/boxsound/parameters/heard >$name.heard; }
  doctor() { name=$1; shift; ${Deno.execPath()} run -A --no-check ${import.meta.dirname}/../doctor/sound_findings.ts "$@" >$name.json; }
  mixer fresh; aplay -qD hw:1,0 -f dat -s 480 /dev/zero 2>aplay.log
  doctor g12 "" hw:1,0; mixer examined; play g12
  card g12; ${amixer(WORKING)}; mixer working; play working; mixer played
  card vim3; play vim3
  card gx; play gx
  card vc4; play vc4
  card hda; play hda
  card rk; play rk
  card sof; mixer muted; doctor sof "" hw:sofhdadsp,4; mixer still-muted; play sof; doctor unmuted hw:sofhdadsp,4`;

test("HDMI sound", async (context) => {
  using folder = scratchFolder();
  await ffmpeg(`-f lavfi -i sine=r=48000:d=${CLIP_SECONDS} -ac 2 -c:a mp2 -f mpegts ${folder.path}/clip.m2t`);
  // With the bit for basic audio, and the checksum to match.
  const edid = TELEVISION_EDID.with(131, 0x40).with(255, TELEVISION_EDID[255] - 0x40);
  const { code, stderr } = await inBox(folder.path, SCRIPT, { box: "amlogic", edid, seconds: 90 });
  assert.equal(code, 0, stderr);
  const text = (name) => Deno.readTextFileSync(`${folder.path}/${name}`);
  const assertHeard = (name) => {
    const seconds = text(`${name}.heard`) / 48_000;
    console.log(`${name}: ${seconds.toFixed(2)} s of ${CLIP_SECONDS}`);
    // The clock does not wait for a card that is slow to open.
    assert.ok(seconds > CLIP_SECONDS / 2, `${text(`${name}.log`)}${stderr}`);
  };

  for (const name of ["g12", "vim3", "gx", "sof", "vc4", "hda", "rk"]) {
    await context.test(
      `reaches the television from the ${name} card as it powers on`,
      () => assertHeard(name),
    );
  }

  await context.test("a mixer that works is used, and left as it is", () => {
    assertHeard("working");
    assert.notEqual(text("working.mixer"), text("fresh.mixer"));
    assert.equal(text("played.mixer"), text("working.mixer"));
  });

  await context.test("doctor tells of an unrouted Amlogic card, and changes nothing", () => {
    assert.match(text("aplay.log"), /Invalid argument/);
    const [automatic, named] = JSON.parse(text("g12.json"));
    assert.deepEqual([automatic.subject, automatic.status], ['audio_device "hw:CARD=ODROIDN2,DEV=0"', "ok"]);
    assert.match(automatic.summary, /not routed to HDMI.*Yagi sets the mixer/);
    assert.equal(named.status, "fault");
    assert.ok(
      named.details.includes(`amixer -c ODROIDN2 cset "name='TOHDMITX I2S SRC'" 'I2S B'`),
      named.details,
    );
    assert.equal(text("examined.mixer"), text("fresh.mixer"));
  });

  await context.test("doctor tells of a muted SOF card, and changes nothing", () => {
    const [automatic, named] = JSON.parse(text("sof.json"));
    assert.match(automatic.summary, /muted for HDMI; Yagi sets the mixer/);
    assert.equal(named.status, "warning");
    assert.deepEqual(named.details, [
      `amixer -c sofhdadsp cset "name='IEC958 Playback Switch',index=1" 'on'`,
    ]);
    assert.equal(text("still-muted.mixer"), text("muted.mixer"));
    const [{ status, summary }] = JSON.parse(text("unmuted.json"));
    assert.deepEqual([status, summary], ["ok", "48000 Hz, stereo, 16 bits"]);
  });
});
