// HLS from nginx and mediamtx, inside the box, to the display and the sound card.
import { assertMovesInSync, inBox, SOUND, testCard, witnessReports } from "../support/box.ts";
import { expiringLocations, makeHlsForms } from "../support/hls_forms.ts";
import { mediamtxConfig } from "../support/mediamtx.ts";
import { nginxConfig } from "../support/nginx.ts";
import { MEDIAMTX, NEEDS_MEDIAMTX, NGINX } from "../support/peers.ts";
import { ffmpeg, scratchFolder } from "../support/programs.ts";
import { assert, markRealTime, test } from "../support/test.ts";

const SECONDS = 3;

test("each form of HLS plays in sync, and so does mediamtx's live stream", NEEDS_MEDIAMTX, async () => {
  markRealTime("measures lip sync");
  using folder = scratchFolder();
  const { path } = folder;
  await ffmpeg(`-t 30 -i ${await testCard("720p")} -map 0:v -map 0:a -map 0:a -s 320x180
    -c:v libx264 -preset ultrafast -bf 2 -g 50 -sc_threshold 0 -c:a aac -aac_coder fast ${path}/card.ts`);
  const forms = (await makeHlsForms(path, `${path}/card.ts`)).filter((name) => name !== "radio");
  const urls = [
    ...forms.map((name) => `http://127.0.0.1:8080/${name}/index.m3u8`),
    "http://127.0.0.1:8080/expiring",
    "http://127.0.0.1:8888/live/index.m3u8",
  ];
  await Deno.writeTextFile(
    `${path}/list.m3u`,
    `#EXTM3U\n${urls.map((url, at) => `#EXTINF:-1,c${at}\n${url}\n`).join("")}`,
  );
  await Deno.writeTextFile(`${path}/nginx.conf`, nginxConfig(path, 8080, await expiringLocations()));
  // A transport stream keeps its tracks on one clock. From RTSP, mediamtx aligns them by when they reach it.
  const paths = { live: { source: "udp+mpegts://127.0.0.1:8234" } };
  const config = mediamtxConfig({ rtspPort: 8554, hlsPort: 8888 }, { hlsAlwaysRemux: true, paths });
  await Deno.writeTextFile(`${path}/mediamtx.yml`, config);
  const result = await inBox(
    path,
    `${NGINX} -e stderr -c $PWD/nginx.conf &
    ${MEDIAMTX} mediamtx.yml >mediamtx.log &
    wait_until test -s nginx.pid
    is_playing() { ctl status | grep '"state":"play"' | grep -q "\\"name\\":\\"c$1\\""; }
    yagi --channels list.m3u 1 ${SOUND} 2>log & playing log
    for index in $(seq 0 ${urls.length - 1}); do
      ((index == 0)) || ctl channel $((index + 1)) >/dev/null
      # Two channels before it is needed, so that it has segments by then.
      ((index != ${
      urls.length - 3
    })) || ffmpeg -v error -re -i card.ts -map 0:v -map 0:a:0 -c copy -f mpegts "udp://127.0.0.1:8234?pkt_size=1316" &
      wait_until is_playing $index
      witness ${SECONDS}
    done
    cat log >&2`,
  );
  const reports = witnessReports(result);
  assert.equal(reports.length, urls.length, result.stderr);
  reports.forEach((report, at) => assertMovesInSync(report, urls[at], SECONDS));
});
