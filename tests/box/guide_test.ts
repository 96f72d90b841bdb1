import { formatXmltvTime } from "../../appliance/guide/xmltv/xmltv_time.ts";
import { eit, HOUR } from "../guide/tables.ts";
import { broadcast, inBox } from "../support/box.ts";
import { makeClip } from "../support/clips.ts";
import { ROOT, scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";
import { concat, Multiplexer } from "../transport/multiplexer.ts";

test("the guide comes from a tuner when asked for, and from an idle one that gives way to a viewer", async () => {
  using folder = scratchFolder();
  const path = `${folder.path}/clip.ts`;
  await makeClip(path, { seconds: 1, video: null });
  const clip = Deno.readFileSync(path);
  for (const megahertz of [474, 482]) {
    const table = eit(1, [[1, Date.now() - HOUR, 120, `At ${megahertz}`]], { streamId: megahertz });
    Deno.writeFileSync(path, concat(clip, new Multiplexer().sections(0x12, table).take()));
    await broadcast(
      folder.path,
      `C${megahertz}`,
      megahertz * 1e6,
      path,
      "DELIVERY_SYSTEM = DVBT\n\tSERVICE_ID = 1",
    );
  }
  Deno.writeTextFileSync(
    `${folder.path}/tv.xml`,
    `<tv><programme channel="C474" start="${
      formatXmltvTime(Date.now())
    }"><title>Imported</title></programme></tv>`,
  );
  const { code, stdout, stderr } = await inBox(
    folder.path,
    `set -e
    yagi guide C482 --duration 3 >/dev/null
    yagi guide --import tv.xml
    yagi guide --json
    ${Deno.execPath()} run -A --no-check --quiet ${ROOT}/tests/guide/idle_in_box.ts`,
    { seconds: 200 },
  );
  assert.equal(code, 0, stderr);
  assert.deepEqual(JSON.parse(stdout).map(({ channel, title }) => `${channel} ${title}`), [
    "C474 Imported",
    "C482 At 482",
  ]);
});
