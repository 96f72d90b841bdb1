// The real captures on the rig's air, for the rig test and the benchmark.
import { broadcast } from "../support/box.ts";
import { SAMPLES } from "../support/samples.ts";

const DVBT = "DELIVERY_SYSTEM = DVBT\n\tBANDWIDTH_HZ = 8000000";
const DVBT2 = "DELIVERY_SYSTEM = DVBT2\n\tBANDWIDTH_HZ = 8000000";
const DVBC = "DELIVERY_SYSTEM = DVBC/ANNEX_A\n\tSYMBOL_RATE = 6900000\n\tMODULATION = QAM/256";
const ATSC = "DELIVERY_SYSTEM = ATSC\n\tMODULATION = VSB/8";

export const CAPTURES = {
  terrestrial: [
    [474e6, "fr-dvbt-si-epg-lcn", DVBT],
    [490e6, "uk-bbcnews-mpeg2-576i", DVBT],
    [506e6, "cz-dvbt2-radio-heaac-latm-epg", DVBT2],
    [522e6, "co-dvbt2-canal-capital-h264-paff", DVBT2],
    [538e6, "fr-france2-short-h264-eac3", DVBT],
  ],
  cable: [
    [314e6, "fr-sat-scrambled-plus-clear", DVBC],
    [322e6, "fr-sat-two-services-h264-ac3", DVBC],
  ],
  // Its NIT lacks a section, for which dvbv5-scan waits for ever.
  unfinished: [[306e6, "fr-sat-mux-11-services-scrambled", DVBC]],
  atsc: [
    [213e6, "us-atsc-wnet-psip", ATSC],
    [599e6, "atsc-mpeg2-1080i-ac3-cvct", ATSC],
  ],
};

/** Writes the initial table `NAME.table` for each group of captures. */
export async function putOnAir(folder) {
  for (const [group, captures] of Object.entries(CAPTURES)) {
    for (const [frequencyHz, capture, lines] of captures) {
      await broadcast(folder, "CHANNEL", frequencyHz, `${SAMPLES}/ts/${capture}.ts`, lines);
    }
    await Deno.rename(`${folder}/channels.conf`, `${folder}/${group}.table`);
  }
}

/** The services in a list that dvbv5-scan wrote, read without Yagi's help. */
export async function referenceServices(path) {
  const entries = (await Deno.readTextFile(path)).split(/^(?=\[)/m).filter((entry) => entry.startsWith("["));
  return entries.map((entry) => {
    const field = (key) => new RegExp(`^\\s*${key} = (.*)$`, "m").exec(entry)?.[1];
    return {
      name: /^\[(.*)\]/.exec(entry)[1].trim(),
      frequencyHz: Number(field("FREQUENCY")),
      serviceId: Number(field("SERVICE_ID")),
      number: field("VCHANNEL"),
    };
  });
}
