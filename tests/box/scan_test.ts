import { putOnAir, referenceServices } from "../scan/air.ts";
import { hex, multiplexBytes, nit, numbers } from "../scan/network.ts";
import { broadcast, inBox } from "../support/box.ts";
import { scratchFolder } from "../support/programs.ts";
import { haveSamples } from "../support/samples.ts";
import { assert, LONG, test } from "../support/test.ts";
import { concat } from "../transport/multiplexer.ts";

test("scan finds every service that dvbv5-scan finds in the real captures", {
  skip: LONG.skip || !haveSamples,
}, async () => {
  using folder = scratchFolder();
  await putOnAir(folder.path);
  const { code, stdout, stderr } = await inBox(
    folder.path,
    `reference() { dvbv5-scan -F -a $1 -o $2.reference $2.table >$2.log 2>&1; }
     reference 0 terrestrial &
     reference 1 cable; reference 1 atsc; wait
     cat *.table >all; yagi scan all >/dev/null && yagi channels --json`,
    { seconds: 300 },
  );
  assert.equal(code, 0, stderr);
  const channels = JSON.parse(stdout);
  for (const group of ["terrestrial", "cable", "atsc"]) {
    const services = await referenceServices(`${folder.path}/${group}.reference`);
    assert(services.length > 0, `dvbv5-scan found nothing in ${group}`);
    for (const { name, frequencyHz, serviceId, number } of services) {
      const isNameless = /^$|MHz#\d+$/.test(name);
      const same = channels.filter((channel) =>
        channel.serviceId === serviceId && (isNameless || channel.name === name)
      );
      // CNEWS is on the air twice, and is kept once.
      assert(
        same.some((channel) => channel.frequencyHz === frequencyHz || name === "CNEWS"),
        `${name} ${serviceId}`,
      );
      if (number) {
        assert(same.some((channel) => (channel.virtualChannel ?? `${channel.number}`) === number), name);
      }
    }
  }
  const named = (name) => channels.filter((channel) => channel.name === name);
  // France 2's number is in the NIT of another multiplex.
  assert.deepEqual(
    ["France 2", "France 5", "M6", "Arte", "W9", "6ter"].map((name) => named(name)[0].number),
    [2, 5, 6, 7, 9, 22],
  );
  assert.deepEqual(["WNET-HD", "KIDS", "V-Me"].map((name) => named(name)[0].virtualChannel), [
    "13.1",
    "13.2",
    "13.3",
  ]);
  assert.deepEqual(named("CNEWS").map(({ scrambled }) => Boolean(scrambled)), [false]);
  assert(named("CANAL+ CINEMA")[0].scrambled && named("CRo PLUS T2")[0].radio && !named("BBC NEWS")[0].radio);
  assert.equal(channels.filter(({ frequencyHz }) => frequencyHz === 306e6).length, 11);
});

const NULL_PACKET = concat([0x47, 0x1f, 0xff, 0x10], new Uint8Array(184));

test("scan follows a NIT, does without a busy tuner, and spares the old list", async () => {
  using folder = scratchFolder();
  const transmit = async (frequency, bytes) => {
    await Deno.writeFile(`${folder.path}/made.ts`, concat(bytes, ...Array(2000).fill(NULL_PACKET)));
    await broadcast(folder.path, "unused", frequency, `${folder.path}/made.ts`);
  };
  const satellite = nit([
    [1, hex("43 0b 01100000 0192 a1 02750003"), numbers([[1, 11]])],
    [2, hex("43 0b 01120000 0192 a6 02950007"), hex("79 05 df fe0001 04"), numbers([[2, 12]])],
  ]);
  await transmit(1_250_000, multiplexBytes(1, [[1, "Home"]], satellite));
  await transmit(1_450_000, multiplexBytes(2, [[2, hex("cce8f0")]], satellite));
  await transmit(474e6, multiplexBytes(3, [[3, "Aerial"]], nit([[3]])));
  const OLD_LIST = "[Old]\n\tDELIVERY_SYSTEM = DVBT\n\tFREQUENCY = 802000000\n";
  const FILES = {
    "channels.conf": OLD_LIST,
    "dish": "S 11000000 V 27500000 3/4\n",
    "vidtv": "[CHANNEL]\nDELIVERY_SYSTEM = DVBT\nFREQUENCY = 474000000\nBANDWIDTH_HZ = 8000000\n",
    "yagi.toml": 'character_set = "windows-1251"\n',
  };
  for (const [name, text] of Object.entries(FILES)) await Deno.writeTextFile(`${folder.path}/${name}`, text);

  const { code, stderr } = await inBox(
    folder.path,
    `yagi scan channels.conf 2>nothing.log; echo $? >>nothing.log
     yagi scan Germany 2>stopped.log & scan=$!
     for _ in $(seq 300); do grep -q Aerial stopped.log && break; sleep 0.1; done
     kill -INT $scan; wait $scan; echo $? >>stopped.log
     exec 3<>/dev/dvb/adapter0/frontend0
     yagi scan dish --satellite 19.2E -o dish.conf --json >dish.json; dmesg >kernel.log
     for part in tuner demod bridge; do insmod $BOX/dvb-vidtv-$part.ko; done
     yagi scan vidtv --adapter 2 --to vdr -o vidtv.conf`,
  );
  assert.equal(code, 0, stderr);
  const read = (name) => Deno.readTextFileSync(`${folder.path}/${name}`);
  assert.match(read("nothing.log"), /802 MHz: no signal\n.*No channels were found.*untouched.*\n1\n$/);
  assert.match(read("stopped.log"), /channels\.conf\.partial\n.*interrupted.*\n1\n$/);
  assert.match(read("channels.conf.partial"), /\[Aerial\]/);
  assert.equal(read("channels.conf"), OLD_LIST);

  const { channels } = JSON.parse(read("dish.json"));
  assert.deepEqual(channels.map(({ number, name }) => [number, name]), [[11, "Home"], [12, "Мир"]]);
  const { scramblingIndex, streamId, orbitalDegrees } = channels[1].tuning;
  assert.deepEqual([scramblingIndex, streamId, orbitalDegrees], [131073, 4, 19.2]);
  assert.match(
    read("kernel.log"),
    /airwave1: tune system=6 frequency=1450000 .* stream_id=4 scrambling=131073/,
  );
  assert.match(read("vidtv.conf"), /^Beethoven.*:474000/m);
});
