// What a SAT>IP server, or anything else on the network, may answer.
import { DEVICE_TYPE, parseDescription } from "../../pipeline/tuner/satip/description.ts";
import { parseSignalReport, readingOf } from "../../pipeline/tuner/satip/signal_report.ts";
import { locationIn } from "../../pipeline/tuner/satip/ssdp.ts";
import { descriptionOf } from "../satip/server.ts";
import { rtcpReport } from "../satip/server_stream.ts";
import { assert } from "../support/test.ts";
import { mutateText } from "./mutate.ts";
import { REFUSED } from "./refusal.ts";

const ANSWERS = ["http://10.0.0.2:49000/satipdesc.xml", "http://a:b@other/desc.xml?x"].map((url) =>
  `HTTP/1.1 200 OK\r\nEXT:\r\nLOCATION: ${url}\r\nST: ${DEVICE_TYPE}\r\n\r\n`
);
const DESCRIPTIONS = ["DVBS2-4,DVBT2-2", "DVBC-4"].map((tuners) =>
  descriptionOf({ name: "A &amp; B", maker: "<![CDATA[C]]>", udn: "uuid:1", tuners })
);
const REPORTS = ["ver=1.0;src=1;tuner=1,240,1,7,12402,v,dvbs,,,,27500,34;pids=0,16", "ver=1.2;tuner=2,0,0,0"];

function checkAnswer(text) {
  const location = locationIn(new TextEncoder().encode(text), "10.0.0.2");
  if (!location) return REFUSED;
  const { protocol, hostname, username } = new URL(location);
  assert.deepEqual([protocol, hostname, username], ["http:", "10.0.0.2", ""]);
}

function checkDescription(text) {
  const description = parseDescription(text);
  if (!description) return REFUSED;
  assert.ok(description.tuners.length <= 32 && description.tuners.every((systems) => systems.length));
  assert.ok(description.name.length <= 200 && !description.name.includes("\x1b"));
}

function checkReport(bytes) {
  const report = parseSignalReport(bytes);
  if (!report) return REFUSED;
  const { strengthPercent, cnrPercent } = readingOf(report, false);
  for (const percent of [strengthPercent, cnrPercent]) assert.ok(percent >= 0 && percent <= 100);
}

function makeReport(random) {
  const bytes = rtcpReport(random.below(2) ? random.pick(REPORTS) : mutateText(random, REPORTS, 1000));
  if (random.below(2)) bytes[random.below(48)] = random.below(256);
  return random.below(5) === 0 ? bytes.subarray(0, random.below(bytes.length)) : bytes;
}

export const SATIP_TARGETS = {
  ssdp: { share: 2, make: (random) => mutateText(random, ANSWERS, 8192), check: checkAnswer },
  "satip-description": {
    share: 2,
    make: (random) => mutateText(random, DESCRIPTIONS, 2 ** 17),
    check: checkDescription,
  },
  "satip-rtcp": { share: 2, make: makeReport, check: checkReport },
};
