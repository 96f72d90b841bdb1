// Puts a programme guide into a test card, as its broadcaster would.
import { concat, Multiplexer, section, uint16 } from "../transport/multiplexer.ts";

const PACKET_BYTES = 188;
const EIT_PID = 0x12;
/** ffmpeg's. */
const [SERVICE_ID, STREAM_ID, NETWORK_ID] = [1, 1, 0xff01];

const bcd = (seconds) =>
  [seconds / 3600 % 24, seconds / 60 % 60, seconds % 60].map((part) => parseInt(Math.floor(part), 16));

function eventBytes({ id, startSeconds, seconds, title }) {
  const name = [0x15, ...new TextEncoder().encode(title)];
  const descriptor = [0x4d, name.length + 5, ...new TextEncoder().encode("eng"), name.length, ...name, 0];
  const day = Math.floor(startSeconds / 86400) + 40587;
  return [
    ...uint16(id),
    ...uint16(day),
    ...bcd(startSeconds),
    ...bcd(seconds),
    ...uint16(descriptor.length),
    ...descriptor,
  ];
}

/** Half-hour programmes, the first of which began ten minutes ago. The first two are sent as now and next. */
export async function withGuide(cardPath, outputPath, titles) {
  const firstSeconds = Math.floor(Date.now() / 60_000) * 60 - 600;
  const events = titles.map((title, index) => ({
    id: index + 1,
    startSeconds: firstSeconds + index * 1800,
    seconds: 1800,
    title,
  }));
  const sections = events.slice(0, 2).map((event, number) =>
    section(0x4e, SERVICE_ID, [...uint16(STREAM_ID), ...uint16(NETWORK_ID), 1, 0x4e, ...eventBytes(event)], {
      number,
      last: 1,
    })
  );
  const card = await Deno.readFile(cardPath);
  const multiplexer = new Multiplexer();
  const parts = [];
  for (let at = 0; at < card.length; at += 1500 * PACKET_BYTES) {
    multiplexer.sections(EIT_PID, ...sections);
    parts.push(card.subarray(at, at + 1500 * PACKET_BYTES), concat(...multiplexer.packets.splice(0)));
  }
  await Deno.writeFile(outputPath, await new Blob(parts).bytes());
}
