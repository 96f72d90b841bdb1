import { parseChannels } from "../../appliance/channels/parse_channels.ts";
import { assert } from "../support/test.ts";

/** The channels of a list that has no bad line. */
export function read(text) {
  const list = parseChannels(text);
  assert.deepEqual(list.problems, [], String(list));
  return list.channels;
}

/** One channel for each family of delivery systems, with a service. */
export const FAMILIES = `
[Aerial]
DELIVERY_SYSTEM = DVBT
FREQUENCY = 474000000
BANDWIDTH_HZ = 8000000
MODULATION = QAM/64
GUARD_INTERVAL = 1/8
[Cable]
DELIVERY_SYSTEM = DVBC/ANNEX_A
FREQUENCY = 346000000
SYMBOL_RATE = 6900000
MODULATION = QAM/256
[Dish]
DELIVERY_SYSTEM = DVBS
FREQUENCY = 11837000
POLARIZATION = HORIZONTAL
SYMBOL_RATE = 27500000
[America]
DELIVERY_SYSTEM = ATSC
FREQUENCY = 207000000
MODULATION = VSB/8
`.replace(/\]\n/g, "]\nSERVICE_ID = 1\nVIDEO_PID = 256\nAUDIO_PID = 257\n");

/** A list of many different satellite channels. */
export function manyChannels(count) {
  const [model] = read(
    "A;B:11493:HC23M5O35S1:S19.2E:22000:5101=27:5102=deu@3;5106=deu@106:5104:0:1:1:1019:0",
  );
  return Array.from({ length: count }, (_, index) => ({
    ...model,
    number: index + 1,
    name: `Télé ${index}`,
    serviceId: index % 60_000 + 1,
    tuning: { ...model.tuning, frequencyHz: (10_700 + index % 2000) * 1e6 },
  }));
}
