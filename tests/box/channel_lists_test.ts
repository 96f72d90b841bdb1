import { formatChannels } from "../../appliance/channels/write_channels.ts";
import { FAMILIES, read } from "../channels/lists.ts";
import { inBox } from "../support/box.ts";
import { ROOT, scratchFolder } from "../support/programs.ts";
import { assert, test } from "../support/test.ts";

const SECOND_GENERATION = `
Aerial 2;Provider:482000:B8G19128S1T16P1:T:0:256=36:257=deu@17:0:0:1:8468:12291:0
Dish 2,D2:11493:HC23M5O35P0S1:S19.2E:22000:256=27:0;257=deu@106:0:1702:1:1:1019:0`;

test("dvbv5-zap tunes from the dvbv5 and zap lists that we write", async () => {
  using folder = scratchFolder();
  const first = read(FAMILIES);
  const channels = [...first, ...read(`:@5${SECOND_GENERATION}`)];
  channels.at(-1).tuning.innerFec = "13/45";
  const network = { number: 9, name: "Net", url: "udp://127.0.0.1:1" };
  await Deno.writeTextFile(`${folder.path}/all`, formatChannels([network, ...channels], "dvbv5").text);
  await Deno.mkdir(`${folder.path}/air`);
  const runs = [];
  for (const channel of channels) {
    const { name, number, tuning: { system, frequencyHz } } = channel;
    // A universal LNB hands the tuner kHz above one of its oscillators.
    const isDish = system.startsWith("DVBS");
    const tuned = isDish ? (frequencyHz - (frequencyHz < 11.7e9 ? 9.75e9 : 10.6e9)) / 1000 : frequencyHz;
    await Deno.copyFile(`${ROOT}/appliance/app/demo/demo.m2t`, `${folder.path}/air/${tuned}.ts`);
    const zap = `timeout -s KILL 15 dvbv5-zap -x ${isDish ? "-l EXTENDED" : ""}`;
    runs.push({ tuned, command: `${zap} -c all "${name}"` });
    if (system !== "DVBT") continue;
    // dvbv5-zap takes a zap list to be for the system that the tuner is set to.
    await Deno.writeTextFile(`${folder.path}/zap${number}`, formatChannels([channel], "zap").text);
    runs.push({ tuned, command: `${zap} -I ZAP -c zap${number} "${name}"` });
  }
  const script = runs.map(({ command }) => `${command} 2>&1; echo "status $?"; dmesg -c; echo ====`).join(
    "\n",
  );
  const outputs = (await inBox(folder.path, script)).stdout.split("====");
  runs.forEach(({ tuned }, index) => {
    assert.match(outputs[index], /Lock[^]*status 0/);
    assert.match(outputs[index], new RegExp(`airwave.*\\b${tuned}\\b`));
  });
});
