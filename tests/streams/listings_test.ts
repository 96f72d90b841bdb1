// The playlist, the guide and the HDHomeRun answers.
import { formatXmltvTime } from "../../appliance/guide/xmltv/xmltv_time.ts";
import { isValidDeviceId } from "../../pipeline/tuner/hdhomerun/packet.ts";
import { mustRun, scratchFolder, yagi } from "../support/programs.ts";
import { startServer } from "../support/server.ts";
import { assert, test } from "../support/test.ts";

const HOUR_MS = 3_600_000;
/** Nothing here is ever opened. */
const LIST = `#EXTM3U
#EXTINF:-1 tvg-id="a" tvg-chno="7" tvg-logo="https://logos.invalid/a.png?w=1&h=2" group-title="News",One, "live" <&> tvg-id="x"
#EXTVLCOPT:http-user-agent=secret-agent
http://ann:hunter2@provider.invalid/ann/hunter2/1.ts
#EXTINF:-1 tvg-id="b" tvg-chno="8" radio="true" tvg-logo="http://provider.invalid/b.png" catchup-source="http://provider.invalid/hunter2",Räd\u2028io
http://provider.invalid/2.mp3
#EXTINF:-1 tvg-id="c" tvg-chno="9" tvg-logo="http://logos.invalid/c.png?auth=hunter2",Hidden
http://provider.invalid/3.ts
#EXTINF:-1 tvg-chno="10" tvg-logo="http://logos.invalid/d.png?auth=hunter2",No guide
http://provider.invalid/4.ts
`;
const VALIDATE = `use XMLTV::ValidateFile qw(LoadDtd ValidateFile);
  LoadDtd("/usr/share/sgml/xmltv/dtd/0.5/xmltv.dtd") or die; print join ",", ValidateFile($ARGV[0])`;

function guideText() {
  const at = (hours) => formatXmltvTime(Date.now() + hours * HOUR_MS);
  const programmes = ["a", "b", "c"].flatMap((id) =>
    [-1, 1].map((hours) =>
      `<programme start="${at(hours)}" stop="${at(hours + 2)}" channel="${id}">
      <title>Tom &amp; &lt;Jerry&gt; ]]&gt; ${id}</title><desc>Ünï "code"</desc></programme>`
    )
  );
  return `<tv>${["a", "b", "c"].map((id) => `<channel id="${id}"/>`).join("")}${programmes.join("")}</tv>`;
}

test("the playlist, XMLTV and the HDHomeRun answers agree, and give nothing of the provider away", async () => {
  using folder = scratchFolder();
  const { path } = folder;
  Deno.writeTextFileSync(`${path}/list.m3u`, LIST);
  Deno.writeTextFileSync(`${path}/in.xml`, guideText());
  const args = ["--channels", `${path}/list.m3u`];
  const env = { CONFIGURATION_DIRECTORY: path, STATE_DIRECTORY: path };
  const imported = await yagi(["guide", "--import", `${path}/in.xml`, ...args], { env });
  assert.equal(imported.code, 0, imported.stderr);
  await using server = await startServer({ folder: path, args });
  assert.equal((await server.api("hide", { channel: 9, on: true })).ok, true);
  const base = server.watchBase;
  const texts = [];
  const get = async (url, options) => {
    const response = await fetch(url, options);
    assert.equal(response.status, 200, url);
    texts.push(await response.text());
    return texts.at(-1);
  };

  const playlist = await get(server.playlist);
  const ids = [...playlist.matchAll(/tvg-id="([^"]+)"/g)].map(([, id]) => id);
  assert.equal(new Set(ids).size, 3);
  const logos = ids.map((id) => `tvg-logo="${base}/logo/${id.replace("-", "%3A").replace(/\.yagi$/, "")}"`);
  assert.deepEqual(playlist.trimEnd().split("\n"), [
    `#EXTM3U url-tvg="${server.xmltv}" x-tvg-url="${server.xmltv}"`,
    `#EXTINF:-1 tvg-chno="7" tvg-id="${ids[0]}" tvg-name="One, ＂live＂ <&> tvg-id=＂x＂" ` +
    `${logos[0]} group-title="News",One， ＂live＂ <&> tvg-id=＂x＂`,
    `${base}/channel/7.ts`,
    `#EXTINF:-1 tvg-chno="8" tvg-id="${ids[1]}" tvg-name="Räd io" ${logos[1]} radio="true",Räd io`,
    `${base}/channel/8.ts`,
    `#EXTINF:-1 tvg-chno="10" tvg-id="${ids[2]}" tvg-name="No guide" ${logos[2]},No guide`,
    `${base}/channel/10.ts`,
  ]);

  const guide = await get(server.xmltv);
  const validate = async (text) => {
    Deno.writeTextFileSync(`${path}/out.xml`, text);
    return (await mustRun("perl", ["-e", VALIDATE, `${path}/out.xml`])).stdout;
  };
  assert.equal(await validate(guide), "");
  assert.match(await validate(guide.replaceAll(".yagi", "")), /invalidid/);
  const found = (pattern) => [...guide.matchAll(pattern)].map(([, id]) => id);
  assert.deepEqual(found(/<channel id="(.*?)"/g), ids.slice(0, 2));
  assert.deepEqual(found(/ channel="(.*?)"/g), [ids[0], ids[0], ids[1], ids[1]]);

  // Asked with the token that may control, which must not come back.
  await get(`${server.url}/discover.json`, { headers: server.headers });
  const device = JSON.parse(await get(`${server.hdhomerun}/discover.json`));
  assert.ok(isValidDeviceId(device.DeviceID));
  // URLs need no tuner, so each channel can have one.
  assert.equal(device.TunerCount, 4);
  assert.equal(Deno.readTextFileSync(`${path}/hdhomerun-id`), `${device.DeviceID}\n`);
  assert.deepEqual(JSON.parse(await get(device.LineupURL)), [
    { GuideNumber: "7", GuideName: 'One, "live" <&> tvg-id="x"', URL: `${base}/auto/v7` },
    { GuideNumber: "8", GuideName: "Räd io", URL: `${base}/auto/v8` },
    { GuideNumber: "10", GuideName: "No guide", URL: `${base}/auto/v10` },
  ]);
  assert.equal(JSON.parse(await get(`${base}/lineup_status.json`)).ScanInProgress, 0);
  await get(`${base}/lineup.post?scan=start`, { method: "POST" });
  const stdin = new TextEncoder().encode(await get(`${base}/device.xml`));
  const serial = await mustRun("xmllint", ["--xpath", "string(//*[local-name()='serialNumber'])", "-"], {
    stdin,
  });
  assert.equal(serial.stdout.trim(), device.DeviceID);
  for (const secret of ["hunter2", "provider", "secret-agent", server.token]) {
    assert.ok(!texts.join().includes(secret), secret);
  }
});
