// Runs in a network namespace of its own, where its subnets are all there is. Prints who finds the test server.
import { discoverDevices } from "../../pipeline/tuner/network/protocols.ts";
import { startHdHomeRun } from "../support/hdhomerun_server.ts";
import { mustRun, run } from "../support/programs.ts";

const shell = (script) => mustRun("sh", ["-ec", script]);
const report = { withoutNetwork: await discoverDevices(undefined, { waitMs: 50 }) };

await shell(
  `ip link set lo up; ip link add tv0 type veth peer name tv1; ip link set tv0 up; ip link set tv1 up
  ip address add 10.1.0.2/24 broadcast + dev tv0`,
);
{
  await using _server = await startHdHomeRun({ host: "10.1.0.2", httpPort: 80, discoveryHost: "0.0.0.0" });
  report.discovered = (await run("hdhomerun_config", ["discover"])).stdout;
  report.status = (await run("hdhomerun_config", ["1050A0BC", "get", "/tuner1/status"])).stdout;
}

// Each hears only its own subnet's broadcast, and there is no default route.
await shell("ip address add 10.2.0.2/16 broadcast + dev tv1");
await using _new = await startHdHomeRun({ host: "10.1.0.2", httpPort: 80, discoveryHost: "10.1.0.255" });
await using _old = await startHdHomeRun({
  ...{ host: "10.2.0.2", httpPort: 80, discoveryHost: "10.2.255.255" },
  ...{ id: "1050A0C5", old: true, tunerCount: 4, firmware: "hdhomerun4_atsc" },
});
console.log(JSON.stringify({ ...report, devices: await discoverDevices() }));
