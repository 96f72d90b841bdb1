// Whether a page of the guide costs the same whatever the guide holds, and what gathering costs the other work.
import { runNow } from "../../appliance/base/steps.ts";
import { Guide } from "../../appliance/guide/guide.ts";
import { SectionTap } from "../../pipeline/transport/guide/section_tap.ts";
import { aerial, eit, extendedEvent, HOUR, shortEvent } from "../guide/tables.ts";
import { scratchFolder } from "../support/programs.ts";
import { assert } from "../support/test.ts";
import { Multiplexer } from "../transport/multiplexer.ts";

const START = Date.UTC(2031, 2, 1);
const TEXT = extendedEvent("A description of a common length. ".repeat(6));
const percentile = (values, share) =>
  values.toSorted((a, b) => a - b)[Math.floor(share * (values.length - 1))];
const channelOf = (index) => ({
  name: `Channel ${index}`,
  tuning: aerial(100 + Math.floor(index / 10)),
  serviceId: index,
});

/** In processor time, so that other programs do not count. */
function timed(work) {
  const start = process.cpuUsage();
  work();
  const { user, system } = process.cpuUsage(start);
  return (user + system) / 1000;
}

/** A day's sections, with an event each hour. */
function sectionsOf(serviceId, day) {
  return Array.from({ length: 8 }, (_, part) => {
    const hours = [0, 1, 2].map((each) => 24 * day + 3 * part + each);
    const events = hours.map((
      hour,
    ) => [hour, START + hour * HOUR, 60, [...shortEvent(`Programme ${serviceId}-${hour}`), ...TEXT]]);
    return { pid: 0x12, bytes: eit(serviceId, events, { number: 8 * part }) };
  });
}

using owned = new DisposableStack();
async function filled(count, days) {
  const guide = Guide.open({ state_dir: owned.use(scratchFolder()).path }, () => START, assert.fail);
  owned.use(guide);
  const channels = Array.from({ length: count }, (_, index) => channelOf(index));
  const slicesMs = [];
  const use = guide.file.use.bind(guide.file);
  guide.file.use = (...args) => {
    let result;
    slicesMs.push(timed(() => result = use(...args)));
    return result;
  };
  for (let day = 0; day < days; day++) {
    for (const channel of channels) guide.listenTo(channel).onSections(sectionsOf(channel.serviceId, day));
    await guide.settled();
  }
  guide.file.use = use;
  const [median, high, most] = [0.5, 0.99, 1].map((share) => percentile(slicesMs, share).toFixed(1));
  const mib = (Deno.statSync(guide.file.path).size / 2 ** 20).toFixed(0);
  console.log(
    `${count} channels, ${days} days: ${
      count * days * 24
    } events, ${mib} MiB; a write takes ${median} ms, ${high} at the 99th percentile, ${most} at most`,
  );
  return { guide, channels, days, pagesMs: [] };
}

const [small, large] = [await filled(15, 1), await filled(1500, 14)];
for (let round = 0; round < 1000; round++) {
  for (const { guide, channels, days, pagesMs } of [small, large]) {
    const first = round * 7919 % (channels.length - 7);
    const fromMs = START + round * 31 % (24 * days - 2) * HOUR;
    pagesMs.push(timed(() => {
      for (const channel of channels.slice(first, first + 8)) {
        assert.equal(guide.eventsBetween(channel, fromMs, fromMs + 2 * HOUR).length, 2);
      }
    }));
  }
}
const [smallMs, largeMs] = [small, large].map(({ pagesMs }) => percentile(pagesMs, 0.5));
console.log(
  `A page of 8 channels by 2 hours: ${smallMs.toFixed(2)} ms and ${largeMs.toFixed(2)} ms, ${
    (largeMs / smallMs).toFixed(2)
  } times as long`,
);
assert.ok(largeMs < 2 * smallMs, "a page's time grows with the guide");
for (const [text, count] of [["programme", 50], ["1499-335", 1]]) {
  const tookMs = timed(() =>
    assert.equal(runNow(large.guide.search(text, large.channels, START, 50)).length, count)
  );
  console.log(`A search for "${text}": ${tookMs.toFixed(0)} ms`);
}

const air = new Multiplexer();
for (let count = 0; count < 1024; count++) air.packet(0x100 + count % 8, new Uint8Array(184));
const [chunk, tap] = [air.take(), new SectionTap()];
const tapMs = percentile(Array.from({ length: 2000 }, () => timed(() => tap.push(chunk))), 0.5);
console.log(
  `Looking for sections: ${(tapMs * 1e6 / 1024).toFixed(1)} ns for each packet of pictures or sound`,
);
