// Live RTSP from mediamtx, as `witness` sees and hears it.
import { assertMovesInSync, inBox, SOUND, testCard, witnessReports } from "../support/box.ts";
import { mediamtxConfig } from "../support/mediamtx.ts";
import { MEDIAMTX, NEEDS_MEDIAMTX } from "../support/peers.ts";
import { ffmpeg, scratchFolder } from "../support/programs.ts";
import { markRealTime, test } from "../support/test.ts";

const SECONDS = 5;
/** mediamtx sends its sender reports ten seconds apart, and until then lip sync rests on RTP-Info. */
const SETTLING_SECONDS = 12;

test("live RTSP from mediamtx plays in sync", NEEDS_MEDIAMTX, async () => {
  markRealTime("counts pictures and measures lip sync");
  using folder = scratchFolder();
  // The box has one core for the sender, the server and Yagi.
  const codecs = "-s 640x360 -c:v libx264 -preset ultrafast -bf 2 -g 25 -b:v 600k -c:a aac";
  await ffmpeg(`-i ${await testCard("720p")} ${codecs} ${folder.path}/card.mp4`);
  // Otherwise its reports state when each frame reached it, and not the sender's times.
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
    yagi rtsp://127.0.0.1:8554/card ${SOUND} 2>log & playing log
    witness 4; sleep ${
      SETTLING_SECONDS - 4
    }; witness ${SECONDS}; kill $!; wait $!; cat log; grep 'with UDP' server.log`,
  );
  console.log(result.stdout);
  assertMovesInSync(witnessReports(result).at(-1), "RTSP", SECONDS);
});
