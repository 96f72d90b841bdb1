import { assert, test } from "../support/test.ts";
import { demux, ptsOf, recorder } from "./collect.ts";
import {
  concat,
  MP2_TICKS,
  mp2Frame,
  MPEG2_SEQUENCE,
  mpeg2Picture,
  Multiplexer,
  pat,
  pmt,
  sdt,
} from "./multiplexer.ts";

/** Two radio services, whose sound is on PIDs 0x101 and 0x201. */
function twoServices() {
  return new Multiplexer().sections(0, pat([[1, 0x20], [2, 0x21]]))
    .sections(0x20, pmt(1, [[3, 0x101]])).sections(0x21, pmt(2, [[3, 0x201]]));
}

/** Frames `from` to `to` on each PID, filled with the PID's high byte. 42 frames make a second. */
function sound(multiplexer, from, to, pids, scrambledPids = []) {
  for (let n = from; n < to; n++) {
    for (const pid of [...pids, ...scrambledPids]) {
      multiplexer.audio(pid, mp2Frame(pid >> 8), {
        pts: n * MP2_TICKS,
        scrambled: scrambledPids.includes(pid),
      });
    }
  }
  return multiplexer;
}

/** As a live source would: without an end. */
function live(multiplexer, selection = {}) {
  const result = recorder(selection);
  result.demuxer.push(multiplexer.take());
  return result;
}

const named = (multiplexer) => multiplexer.sections(0x11, sdt([[1, "Één"], [2, "Déčko"]]));

test("the first service is chosen at once, though another's data comes first", () => {
  const { services, audio } = live(sound(twoServices(), 0, 3, [0x201, 0x101]));
  assert.deepEqual([services.map(({ service }) => service.id), audio.length], [[1], 3]);
});

test("a scrambled service is passed over at once, and a silent one after a wait that loses nothing", () => {
  assert.equal(live(sound(twoServices(), 0, 3, [0x201], [0x101])).services[0].service.id, 2);
  assert.equal(live(sound(twoServices(), 0, 20, [0x201])).services.length, 0);
  const { services, audio } = live(sound(twoServices(), 0, 60, [0x201]));
  assert.deepEqual([services[0].service.id, audio.length], [2, 60]);
});

test("a service is found by id as soon as its PMT is seen, and by name when the SDT comes", () => {
  assert.equal(live(sound(twoServices(), 0, 3, [0x101]), { service: 2 }).services[0].audio.pid, 0x201);
  for (const service of ["DECKO", "2"]) {
    const { audio } = live(named(sound(twoServices(), 0, 70, [0x101, 0x201])), { service });
    assert.deepEqual(audio.map(({ bytes }) => bytes[9]), Array(70).fill(2));
  }
});

test("failures come without waiting for the end, in one line with the choices", () => {
  for (const service of [7, "Seven"]) {
    assert.throws(() => live(sound(named(twoServices()), 0, 3, [0x101]), { service }), {
      code: "unknown-service",
      message: /^There is no service .*: 1 \(Één\), 2 \(Déčko\)\.$/,
    });
  }
  assert.throws(() => live(sound(named(twoServices()), 0, 140, [0x201], [0x101]), { service: 1 }), {
    code: "scrambled",
    message: /^Service 1 \(Één\) is scrambled.*: 2 \(Déčko\)\.$/,
  });
  assert.throws(() => live(sound(twoServices(), 0, 440, [0x201]), { service: 1 }), {
    code: "nothing-to-play",
  });
  assert.throws(() => demux(new Multiplexer().tables([[0xea, 0x100]]).take()), /not supported: vc1/);
});

test("packets without any timestamps end the wait by their number", () => {
  const multiplexer = twoServices();
  const { demuxer } = recorder();
  demuxer.push(multiplexer.take());
  for (let n = 0; n < 1024; n++) multiplexer.packet(0x101, new Uint8Array(184), { scrambled: true });
  const bytes = multiplexer.take();
  assert.throws(() => {
    for (let round = 0; round < 256; round++) demuxer.push(bytes);
  }, { code: "scrambled" });
});

test("a CA descriptor alone does not make a service scrambled", () => {
  const multiplexer = new Multiplexer().tables([[3, 0x101, [0x09, 4, 5, 0, 0xe0, 0x50]]]);
  assert.equal(demux(sound(multiplexer, 0, 3, [0x101]).take()).services[0].service.scrambled, false);
});

test("a service that turns scrambled is reported, and plays again when it is clear", () => {
  const multiplexer = sound(sound(sound(twoServices(), 0, 9, [0x101]), 9, 30, [], [0x101]), 30, 50, [0x101]);
  const { services, audio } = demux(multiplexer.take());
  assert.deepEqual(services.map(({ service, audio }) => [service.scrambled, audio?.pid]), [
    [false, 0x101],
    [true, undefined],
    [false, 0x101],
  ]);
  assert.equal(audio.at(-1).ptsTicks, 49 * MP2_TICKS);
});

test("audio description is not the default, and a track without data gives way to one with", () => {
  const language = (code, type) => [0x0a, 4, ...Buffer.from(code), type];
  for (const mark of [language("eng", 3), language("qad", 0), [0x7f, 2, 0x06, 0x84]]) {
    const multiplexer = new Multiplexer().tables([[3, 0x101, mark], [3, 0x201, language("eng", 0)]]);
    assert.equal(demux(sound(multiplexer, 0, 3, [0x101, 0x201]).take()).services[0].audio.pid, 0x201);
  }
  const multiplexer = sound(new Multiplexer().tables([[3, 0x101], [3, 0x201]]), 0, 60, [0x201]);
  assert.equal(live(multiplexer, { service: 1 }).audio.length, 60);
});

test("without tables the streams make service 0, and hints choose among them", () => {
  const chosen = (selection) => {
    const { services, audio } = live(sound(new Multiplexer(), 0, 60, [0x101, 0x201]), selection);
    return [services[0].service.id, services[0].audio.pid, audio.length];
  };
  assert.deepEqual(chosen({}), [0, 0x101, 60]);
  assert.deepEqual(chosen({ service: 9, audioPid: 0x201 }), [0, 0x201, 60]);
});

test("a PMT that moves the sound to a PID already on the air neither repeats nor loses time", () => {
  const multiplexer = sound(new Multiplexer().tables([[3, 0x101]]), 0, 20, [0x201, 0x101]);
  sound(multiplexer, 20, 25, [0x201]).sections(0x20, pmt(1, [[3, 0x201]], { version: 1 }));
  const { audio } = demux(sound(multiplexer, 25, 30, [0x201]).take());
  assert.deepEqual(ptsOf(audio), Array.from({ length: 30 }, (_, n) => n * MP2_TICKS));
});

test("a service that was asked for is waited for when it leaves the PAT", () => {
  const multiplexer = sound(twoServices(), 0, 5, [0x101, 0x201]).sections(0, pat([[2, 0x21]]));
  sound(multiplexer, 5, 500, [0x201]).tables([[3, 0x101]]);
  const { audio } = demux(sound(multiplexer, 500, 505, [0x101]).take(), { service: 1 });
  assert.deepEqual(audio.map(({ bytes }) => bytes[9]), Array(10).fill(1));
});

test("a reset forgets partial frames, keeps the tables and counts no errors", () => {
  const multiplexer = new Multiplexer().tables([[2, 0x100]]);
  for (let n = 0; n < 9; n++) multiplexer.video(0x100, mpeg2Picture(n, 2), { pts: n });
  const { demuxer, video, services, counts } = recorder();
  demuxer.push(concat(...multiplexer.packets.slice(0, 10)));
  demuxer.reset();
  demuxer.push(concat(...multiplexer.packets.slice(18)).subarray(77));
  demuxer.end();
  assert.deepEqual(video.map((f) => `${f.ptsTicks}${f.afterLoss ? "!" : ""}`), ["0!", "1", "6!", "7", "8"]);
  assert.deepEqual([services.length, counts.continuityErrors, counts.syncLosses], [1, 0, 0]);
});

function picturesWithoutTables(multiplexer, from, to) {
  for (let n = from; n < to; n++) {
    multiplexer.video(0x100, concat(MPEG2_SEQUENCE, mpeg2Picture(0, 1)), { pts: n * 3600 });
  }
  return multiplexer;
}

test("a channel's known video plays before the tables come, and carries on when they do", () => {
  const multiplexer = picturesWithoutTables(new Multiplexer(), 0, 3);
  const early = multiplexer.take();
  const [known, unknown] = [recorder({ service: 1, videoPid: 0x100 }), recorder({ service: 1 })];
  for (const { demuxer } of [known, unknown]) demuxer.push(early);
  assert.deepEqual([known.video.length, unknown.video.length], [2, 0]);
  known.demuxer.push(picturesWithoutTables(multiplexer.tables([[2, 0x100]]), 3, 6).take());
  assert.deepEqual([ptsOf(known.video), known.services.at(-1).service.id], [
    [0, 3600, 7200, 10800, 14400],
    1,
  ]);
});

test("known video that the tables give to another service is given up, with the reason", () => {
  const multiplexer = picturesWithoutTables(new Multiplexer(), 0, 3);
  const { demuxer } = live(multiplexer, { service: 7, videoPid: 0x100 });
  const later = picturesWithoutTables(named(multiplexer.tables([[2, 0x100]])), 3, 6).take();
  assert.throws(() => demuxer.push(later), /There is no service 7/);
});
