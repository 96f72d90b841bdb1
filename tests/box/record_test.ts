// Recording from the rig's tuners, onto real file systems.
import { broadcast, inBox, SOUND } from "../support/box.ts";
import { ffmpeg, scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";
import { checksums, dataOf, indexOf, recordingsIn } from "../record/judges.ts";

const FREQUENCY_HZ = 474_000_000;

/** Whether `part` is one unbroken run of `whole`. */
const isRunOf = (part, whole) => part.length > 0 && `${whole}`.includes(`${part}`);

test("recordings from a tuner share it, outlast a lost signal and survive a full disk", async () => {
  using scratch = scratchFolder();
  const folder = scratch.path;
  const source = `${folder}/multiplex.ts`;
  await ffmpeg(
    `-f lavfi -i testsrc2=s=320x180:r=25 -f lavfi -i testsrc=s=320x180:r=25 -f lavfi -i sine=r=48000 -t 60
    -map 0 -map 2 -map 1 -map 2 -c:v mpeg2video -g 12 -b:v 2M -qmin 1 -pix_fmt yuv420p
    -program title=One:program_num=1:st=0:st=1 -program title=Two:program_num=2:st=2:st=3`,
    source,
  );
  await broadcast(folder, "One", FREQUENCY_HZ, source, "DELIVERY_SYSTEM = DVBT\n\tSERVICE_ID = 1");
  const { code, stdout, stderr } = await inBox(
    folder,
    `recording() { for _ in $(seq 300); do grep -qs ^Recording "$1" && return; sleep 0.1; done; cat "$1" >&2; exit 1; }
    yagi One --adapter 0 --service 1,2 --record both --duration 12 --json --display none ${SOUND} >both.json 2>both.log

    yagi One --record storm --stats storm.json 2>storm.log & storm=$!
    has_frames() { (($(cat storm/*/*/index | wc -c) >= 8 * $1)); }
    recording storm.log; wait_until has_frames 25
    echo 0 >/sys/module/airwave/parameters/on_air; sleep 3; cat storm/*/*/index | wc -c >before
    echo 1 >/sys/module/airwave/parameters/on_air
    wait_until has_frames $(($(cat before) / 8 + 51))
    kill $storm; wait $storm; echo "storm $?"

    mkdir small; mount -t tmpfs -o size=600k none small
    yagi One --record small 2>full.log; echo "full $?"
    cp -r small full`,
  );
  const text = (name) => Deno.readTextFileSync(`${folder}/${name}`);
  assert.deepEqual([code, stdout], [0, "storm 0\nfull 1\n"], stderr);
  const pictures = [await checksums(source, "video", "v:0"), await checksums(source, "video", "v:1")];

  assert.match(text("both.log"), /^Playing One/m);
  const both = recordingsIn(`${folder}/both`);
  assert.deepEqual(
    JSON.parse(text("both.json")).map(({ service, receptionErrors }) => [service.name, receptionErrors]),
    [["One", 0], ["Two", 0]],
  );
  for (const [index, path] of both.entries()) {
    const recorded = await checksums(`${path}/00001.ts`, "video");
    assert.ok(recorded.length >= 275 && recorded.length <= 300 && isRunOf(recorded, pictures[index]));
  }

  const [storm] = recordingsIn(`${folder}/storm`);
  const recorded = await checksums(`${storm}/00001.ts`, "video");
  assert.ok(JSON.parse(text("storm.json")).noSignalSeconds >= 2.5, text("storm.log"));
  assert.ok(
    isRunOf(recorded.slice(0, Number(text("before")) / 8 - 1), pictures[0]),
    "all from before the loss",
  );
  assert.ok(isRunOf(recorded.slice(-25), pictures[0]), "and whole pictures after it");

  assert.match(text("full.log"), /Recorded .*\n.*Cannot write small: the disk is full/);
  const [full] = recordingsIn(`${folder}/full`);
  const [data, index] = [dataOf(full), indexOf(full)];
  assert.ok(data.length > 580_000 && data.length % 188 === 0 && index.at(-1).offset < data.length);
  assert.ok(isRunOf((await checksums(`${full}/00001.ts`, "video")).slice(0, index.length - 1), pictures[0]));
});
