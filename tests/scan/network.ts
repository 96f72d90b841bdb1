// Made-up networks, as bytes, for the shapes that the captures do not have.
import { MultiplexSurvey } from "../../pipeline/transport/multiplex_survey.ts";
import { concat, Multiplexer, pat, pmt, section, uint16 } from "../transport/multiplexer.ts";

export const hex = (text) => [...Uint8Array.fromHex(text.replaceAll(" ", ""))];
export const descriptor = (tag, ...body) => [tag, body.flat().length, ...body.flat()];
const loop = (bytes) => [...uint16(0xf000 | bytes.length), ...bytes];
export const tensOfHz = (frequencyHz) => [...uint16(frequencyHz / 10 >>> 16), ...uint16(frequencyHz / 10)];

export const terrestrial = (frequencyHz) => descriptor(0x5a, tensOfHz(frequencyHz), hex("1f 82 0a ffffffff"));
export const specifier = (value) => descriptor(0x5f, 0, 0, uint16(value));
/** `pairs` are of service id and number. */
export const numbers = (pairs, tag = 0x83) =>
  descriptor(tag, pairs.flatMap(([id, number]) => [...uint16(id), ...uint16(0xfc00 | number)]));

/** `entries` are a transport stream id and its descriptors. */
export function nit(entries, { tableId = 0x40, ...options } = {}) {
  const body = entries.flatMap(([id, ...descriptors]) => [...uint16(id), 0, 1, ...loop(descriptors.flat())]);
  return section(tableId, 1, [...loop([]), ...loop(body)], options);
}

/** `services` are an id, a name and, if not SD television, a service type. */
export function multiplexBytes(streamId, services, ...nits) {
  const described = services.flatMap(([id, name, type = 1]) => {
    const text = typeof name === "string" ? [...new TextEncoder().encode(name)] : name;
    const service = descriptor(0x48, type, 0, text.length, text);
    return [...uint16(id), 0xfc, ...uint16(0x8000 | service.length), ...service];
  });
  const programs = pat(services.map(([id], index) => [id, 0x100 + index])).subarray(8, -4);
  const multiplexer = new Multiplexer();
  return concat(...Array.from({ length: 16 }, () => {
    multiplexer.sections(0, section(0, streamId, programs));
    multiplexer.sections(0x11, section(0x42, streamId, [0, 1, 0xff, ...described]));
    services.forEach(([id], index) => multiplexer.sections(0x100 + index, pmt(id, [[2, 0x200 + index]])));
    for (const each of nits) multiplexer.sections(0x10, each);
    return multiplexer.take();
  }));
}

export function surveyOf(bytes, characterSet?) {
  const survey = new MultiplexSurvey(characterSet);
  survey.push(bytes);
  return survey.result();
}

export function received(tuning, bytes, figures = {}) {
  return {
    ...surveyOf(bytes),
    tuning,
    adapter: 0,
    cnrDb: null,
    strengthDbm: null,
    strengthPercent: null,
    ...figures,
  };
}

export const dvbt = (megahertz) => ({ system: "DVBT", frequencyHz: megahertz * 1e6, bandwidthHz: 8e6 });
