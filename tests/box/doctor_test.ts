import { broadcastCard, inBox, SOUND, witnessReports } from "../support/box.ts";
import { scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";

/** The card has eight substreams; naming one lets it be busy. */
const SUBSTREAM = `${SOUND},0`;
/** It may still read the checkout, wherever that is. */
const AS_NOBODY =
  "setpriv --reuid 65534 --regid 65534 --inh-caps +dac_read_search --ambient-caps +dac_read_search";

test("doctor", async (context) => {
  using folder = scratchFolder();
  await broadcastCard(folder.path, "576i");
  const result = await inBox(
    folder.path,
    `doctor() { local name=$1; shift; "$@" yagi doctor --json ${SUBSTREAM} >$name.json 2>$name.errors; echo $? >$name.status; }
    nobody() { DENO_DIR=$HOME/.cache/deno XDG_CACHE_HOME=/dev/shm ${AS_NOBODY} "$@"; }
    dmesg -C; doctor healthy; dmesg >healthy.log
    yagi doctor --audio-device plughw:Absent >text.txt 2>/dev/null

    sleep 200 3<>/dev/dri/card0 4<>/dev/dvb/adapter0/frontend0 5<>/dev/dvb/adapter1/frontend0 6<>/dev/snd/pcmC0D0p &
    echo $! >holder.pid; wait_until grep -x sleep /proc/$!/comm; doctor busy; kill $!; wait

    echo off >/sys/class/drm/card0-Virtual-1/status; doctor off; echo on >/sys/class/drm/card0-Virtual-1/status
    mv channels.conf kept.conf; printf '[Far]\\nDELIVERY_SYSTEM = DTMB\\nFREQUENCY = 474000000\\n' >channels.conf
    doctor foreign; mv kept.conf channels.conf

    chgrp video /dev/dri/card0 /dev/dvb/*/*; chmod 660 /dev/dri/card0 /dev/dvb/*/*
    doctor outsider nobody --clear-groups
    chgrp audio /dev/snd/*; chmod 660 /dev/snd/*
    doctor member nobody --groups video,audio

    yagi 1 ${SUBSTREAM} 2>log & echo $! >yagi.pid; playing log
    dmesg -C; doctor playing; doctor hidden nobody --groups video,audio; dmesg >playing.log
    witness 3; ctl quit >/dev/null; wait`,
    { seconds: 400 },
  );
  const [afterwards] = witnessReports(result);
  const text = (name) => Deno.readTextFileSync(`${folder.path}/${name}`);
  const report = (name, status) => {
    assert.ok(text(`${name}.json`), text(`${name}.errors`));
    const { findings } = JSON.parse(text(`${name}.json`));
    assert.equal(Number(text(`${name}.status`)), status, JSON.stringify(findings));
    const find = (part) => findings.find(({ subject }) => subject.includes(part));
    const devices = ["/dev/dri/card0", "audio_device", "adapter0/frontend0", "adapter1/frontend0"].map(find);
    return { find, devices, statuses: devices.map(({ status }) => status).join(" ") };
  };

  await context.test("describes a healthy box, and tunes nothing", () => {
    const { devices: [card, sound, tuner], statuses, find } = report("healthy", 0);
    assert.equal(statuses, "ok ok ok ok");
    const [{ name, connected, modes }] = card.facts.connectors;
    assert.deepEqual([name, connected, modes.includes("1920x1080p50")], ["Virtual-1", true, true]);
    assert.deepEqual([...new Set(card.facts.planes.map(({ type }) => type))].sort(), [
      "cursor",
      "overlay",
      "primary",
    ]);
    assert.ok(card.facts.planes.find(({ type }) => type === "primary").formats.includes("NV12"));
    assert.deepEqual([sound.facts.rateHz, find("plughw:Loopback,1").summary], [48_000, "Loopback PCM"]);
    assert.ok(tuner.facts.systems.includes("DVBT2"));
    assert.doesNotMatch(text("healthy.log"), /airwave/);
  });
  await context.test("offers a sound device that exists", () =>
    assert.match(text("text.txt"), /FAULT +audio_device "plughw:Absent".*\n.*such as "plughw:Loopback,0"/));
  await context.test("names the program that holds each device", () => {
    const { devices, statuses } = report("busy", 1);
    assert.equal(statuses, "fault fault fault fault");
    for (const { summary } of devices) {
      assert.equal(summary, `in use by sleep (pid ${Number(text("holder.pid"))})`);
    }
  });
  await context.test("says that the television is off", () => {
    const { devices: [card], statuses } = report("off", 1);
    assert.deepEqual([statuses, card.summary], ["fault ok ok ok", "no television is connected"]);
  });
  await context.test("says that no tuner suits the channels", () =>
    assert.equal(report("foreign", 1).find("channel list").summary, "no tuner receives DTMB, for 1 channel"));
  await context.test("tells a user which group to join, or that a device has none", () => {
    const { devices: [card, sound, tuner], statuses, find } = report("outsider", 1);
    assert.equal(statuses, "fault fault fault fault");
    for (const { remedy } of [card, tuner]) assert.match(remedy, /sudo adduser nobody video/);
    assert.match(sound.remedy, /give it to the audio group/);
    assert.match(find("recordings").summary, /Permission denied/);
    assert.equal(report("member", 0).statuses, "ok ok ok ok");
  });
  await context.test("finds a running Yagi in order, and leaves it playing", () => {
    const { devices, statuses } = report("playing", 0);
    assert.equal(statuses, "ok ok ok ok");
    const byYagi = `in use by yagi (pid ${Number(text("yagi.pid"))})`;
    assert.deepEqual(devices.map(({ summary }) => summary), [byYagi, byYagi, byYagi, "free"]);
    assert.equal(report("hidden", 0).statuses, "warning warning ok ok");
    assert.doesNotMatch(text("playing.log"), /airwave/);
    assert.doesNotMatch(text("log"), /Cannot|is back/);
    assert.ok(afterwards.pictures > 0 && afterwards.beeps > 0, JSON.stringify(afterwards));
  });
});
