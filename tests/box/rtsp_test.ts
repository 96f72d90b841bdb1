// Live RTSP from mediamtx, as `witness` sees and hears it.
import { assertMovesInSync, inBox, SOUND, testCard, witnessReports } from "../support/box.ts";
import { mediamtxConfig } from "../support/mediamtx.ts";
import { MEDIAMTX, NEEDS_MEDIAMTX } from "../support/peers.ts";
import { ffmpeg, scratchFolder } from "../support/programs.ts";
import { markRealTime, test } from "../support/test.ts";

/** mediamtx's sender reports are ten seconds apart, so this covers lip sync by RTP-Info, and mostly by a report too. */
const SECONDS = 7;
/** Loading the fonts for the first banner holds the rig up. */
const SETTLING_SECONDS = 2;

test("live RTSP from mediamtx plays in sync", NEEDS_MEDIAMTX, async () => {
  markRealTime("counts pictures and measures lip sync");
  using folder = scratchFolder();
  // The box has one core for the sender, the server and Yagi.
  const codecs = "-t 30 -s 640x360 -c:v libx264 -preset ultrafast -bf 2 -g 25 -b:v 600k -c:a aac";
  await ffmpeg(`-i ${await testCard("720p")} ${codecs} ${folder.path}/card.mp4`);
  // Otherwise its reports state when each frame reached it, and not the sender's times. It then passes nothing
  // on until the sender's second report, which the second ffmpeg waits for.
  const paths = { all_others: { useAbsoluteTimestamp: true } };
  await Deno.writeTextFile(
    `${folder.path}/mediamtx.yml`,
    mediamtxConfig({ rtspPort: 8554, rtpPort: 8000 }, { paths }),
  );
  const result = await inBox(
    folder.path,
    `${MEDIAMTX} mediamtx.yml >server.log & wait_until grep -q RTSP server.log
    ffmpeg -v error -nostdin -re -i card.mp4 -c copy -f rtsp -rtsp_transport tcp rtsp://127.0.0.1:8554/card &
    wait_until grep -q publishing server.log
    ffmpeg -v error -nostdin -rtsp_transport tcp -i rtsp://127.0.0.1:8554/card -vn -frames:a 1 -f null -
    yagi rtsp://127.0.0.1:8554/card ${SOUND} 2>log & playing log
    sleep ${SETTLING_SECONDS}; witness ${SECONDS}; kill $!; wait $!; cat log; grep 'with UDP' server.log`,
  );
  console.log(result.stdout);
  assertMovesInSync(witnessReports(result)[0], "RTSP", SECONDS);
});
