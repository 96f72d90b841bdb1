// Pages against what ffmpeg gives with -fix_teletext_pts 0 -txt_format text.
import { formatPage } from "../../pipeline/decode/teletext/format_page.ts";
import { PageFinder } from "../../pipeline/decode/teletext/page_finder.ts";
import { pageText } from "../../pipeline/decode/teletext/page_text.ts";
import { MultiplexProbe } from "../../pipeline/transport/multiplex_probe.ts";
import { PacketReader } from "../../pipeline/transport/packets/packet_reader.ts";
import { Carousel } from "../../pipeline/transport/teletext/carousel.ts";
import { LineReader } from "../../pipeline/transport/teletext/teletext_packets.ts";
import { newTransportCounts } from "../../pipeline/transport/transport_counts.ts";
import { run, scratchFolder } from "../support/programs.ts";
import { SAMPLES, sampleTest } from "../support/samples.ts";
import { assert, test } from "../support/test.ts";
import { filler, page, streamOf, UNITS } from "./made_service.ts";

/** Every transmission in turn. Only the log has the page numbers, and it names each page before its text. */
async function ffmpegPages(path, pid) {
  const args = `-v debug -fix_teletext_pts 0 -txt_format text -i ${path} -map i:${pid} -f srt -`;
  const { stderr } = await run("ffmpeg", args.split(" "));
  const log = stderr.slice(stderr.lastIndexOf("page filter:"));
  return log.split("decoded page ").slice(1).map((entry) => ({
    number: parseInt(entry.slice(0, 3), 16),
    subpage: parseInt(entry.slice(4, 6), 16),
    text: /subtext:(?:[^,]*,){8}(.*):txetbus/s.exec(entry)?.[1].split("\\N") ?? [],
  }));
}

function everyTransmission(bytes, { pid, language }) {
  const sent = [];
  const carousel = new Carousel((each) => {
    const formatted = formatPage(each, carousel, language);
    if (formatted) sent.push({ number: each.number, subpage: each.subpage, text: pageText(formatted) });
  });
  const lines = new LineReader((line, at) => carousel.push(line, at));
  const packets = new PacketReader(newTransportCounts(), {
    onPacket: (packet) => packet.pid === pid && lines.push(packet),
  });
  packets.push(bytes);
  packets.end();
  return sent;
}

/** Returns how many subpages there are. */
async function compare(path) {
  const bytes = Deno.readFileSync(path);
  const probe = new MultiplexProbe();
  probe.push(bytes);
  let count = 0;
  for (const { id, streams } of probe.end().services) {
    const stream = streams.find(({ kind }) => kind === "teletext");
    const ours = stream ? everyTransmission(bytes, stream) : [];
    if (!stream) continue;
    const [theirs, mine] = [await ffmpegPages(path, stream.pid), ours].map((sent) =>
      Map.groupBy(sent, ({ number, subpage }) => `${number.toString(16)}/${subpage.toString(16)}`)
    );
    assert.deepEqual([...mine.keys()].sort(), [...theirs.keys()].sort(), path);
    for (const [name, sent] of theirs) {
      assert.deepEqual(mine.get(name), sent, `${path} ${name}`);
      const finder = new PageFinder({ ...sent[0], selection: { service: id } });
      finder.push(bytes);
      const expected = sent.find(({ text }) => text.length) ?? sent[0];
      assert.deepEqual(pageText(finder.end("").page), expected.text, `${path} ${name}`);
      count++;
    }
  }
  return count;
}

sampleTest("every transmission of every page of the samples is ffmpeg's", async () => {
  let count = 0;
  for (const { name } of Deno.readDirSync(`${SAMPLES}/ts`)) count += await compare(`${SAMPLES}/ts/${name}`);
  assert.ok(count >= 100, `${count} subpages`);
});

test("a made service's pages are ffmpeg's, also after an update and a damaged row", async () => {
  const update = page(0x300, { 2: "Snow", 3: "later" }, { erase: false });
  update[1][10] ^= 1;
  using folder = scratchFolder();
  const path = `${folder.path}/made.ts`;
  Deno.writeFileSync(path, streamOf([...UNITS, ...update, filler(0x300)]));
  assert.equal(await compare(path), 7);
});
