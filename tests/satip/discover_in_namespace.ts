// Run in a network namespace whose only link is its own. It prints what `yagi` finds there of a FRITZ!Box.
import { multiplexBytes } from "../scan/network.ts";
import { mustRun, yagi } from "../support/programs.ts";
import { startSatipServer } from "./server.ts";

const HOST = "10.9.0.1";
const { stdout: links } = await mustRun("ip", ["-j", "link"]);
if (JSON.parse(links).some(({ flags }) => flags.includes("UP"))) {
  throw new Error("This is not a new namespace");
}
for (const line of ["link set lo up multicast on", `address add ${HOST}/24 dev lo`]) {
  await mustRun("ip", line.split(" "));
}

await using server = await startSatipServer({
  fritz: true,
  tuners: "DVBC-4",
  multiplexes: { 330: multiplexBytes(1, [[1, "Eins"]]) },
  ...{ host: HOST, httpPort: 49000, rtspPort: 554, ssdpPort: 1900 },
});
const json = async (YAGI_DISCOVERY, ...args) => {
  const { stdout, stderr } = await yagi([...args, "--json"], { env: { YAGI_DISCOVERY } });
  return stdout ? JSON.parse(stdout) : stderr;
};
const typed = await json("off", "tuners", "--network-tuner", HOST);
const searchesWhileOff = server.searches();
const [discovered, probed] = await Promise.all([
  json("on", "tuners"),
  json(
    "off",
    "probe",
    `rtsp://${HOST}:554/?avm=1&freq=330&bw=8&msys=dvbc&mtype=256qam&sr=6900&specinv=1&pids=0,16,17,256`,
    "--duration",
    "1",
  ),
]);
console.log(JSON.stringify({ typed, searchesWhileOff, discovered, probed, requests: server.requests }));
