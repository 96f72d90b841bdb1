// Answers as a Silicondust HDHomeRun does, for Jellyfin, Emby and Plex. It answers no broadcast, as that
// would hand the token to anyone who asked.
import { isValidDeviceId, withCheckDigit } from "../../../../pipeline/tuner/hdhomerun/packet.ts";
import { replaceAtomically } from "../../../base/files.ts";
import { sha256 } from "../../../base/hash.ts";
import type { Lineup } from "../../../channels/lineup.ts";
import { element } from "../../../guide/xmltv/write_xmltv.ts";
import { LIMITS } from "../limits.ts";
import type { RouteContext } from "../route.ts";
import { textBody } from "./bodies.ts";
import { isOffered, nameOf } from "./listing.ts";

/** "HDTC" would promise transcoding. */
const MODEL = "HDHR5-4DT";
/** Half of one token's connections, as a client opens the next channel before it closes the last. */
const MAX_TUNER_COUNT = LIMITS.watchAnswersPerToken / 2;

const deviceIds = new Map<string, Promise<string>>();

async function loadDeviceId(path: string): Promise<string> {
  const stored = (await Deno.readTextFile(path).catch(() => "")).trim();
  if (isValidDeviceId(stored)) return stored;
  // Not random, so that it is the same each time even where it cannot be stored.
  const digits = sha256(`${Deno.hostname()} ${path}`, "hex");
  const id = withCheckDigit(`10F${digits.slice(0, 4)}`);
  await replaceAtomically(path, `${id}\n`).catch(() => {});
  return id;
}

function deviceIdOf(c: RouteContext): Promise<string> {
  const path = `${c.var.core.configuration.state_dir}/hdhomerun-id`;
  if (!deviceIds.has(path)) deviceIds.set(path, loadDeviceId(path));
  return deviceIds.get(path)!;
}

/**
 * Plex takes a tuner for each channel, and refuses by itself beyond the count. But channels share multiplexes, and
 * URLs need no tuner, so only Yagi can tell when none is free.
 */
async function tunerCountOf(c: RouteContext): Promise<number> {
  const count = await c.var.core.channels().then(({ length }) => length, () => 0);
  // Plex remembers it, so a box that has no channels yet must not say 0.
  return Math.min(count || Infinity, MAX_TUNER_COUNT);
}

export async function discover(c: RouteContext): Promise<Response> {
  const { watchBase } = c.var;
  return Response.json({
    FriendlyName: "Yagi",
    Manufacturer: "Yagi",
    ModelNumber: MODEL,
    FirmwareName: "hdhomerun5_dvbtc",
    FirmwareVersion: "20200101",
    DeviceID: await deviceIdOf(c),
    // Clients send this to Silicondust's guide service, so it is no secret of ours.
    DeviceAuth: "yagi",
    BaseURL: watchBase,
    LineupURL: `${watchBase}/lineup.json`,
    TunerCount: await tunerCountOf(c),
  });
}

function* lineupEntries(channels: Lineup, base: string): Generator<string> {
  let separator = "";
  yield "[";
  for (const channel of channels) {
    const { number, favourite } = channel;
    const hidden = !isOffered(channel);
    const entry = { GuideNumber: `${number}`, GuideName: nameOf(channel), URL: `${base}/auto/v${number}` };
    yield hidden ? "" : separator + JSON.stringify({ ...entry, ...favourite && { Favorite: 1 } });
    if (!hidden) separator = ",\n";
  }
  yield "]\n";
}

export async function lineup(c: RouteContext): Promise<Response> {
  const { core, watchBase, signal } = c.var;
  return new Response(textBody(lineupEntries(await core.channels(), watchBase), signal), {
    headers: { "Content-Type": "application/json" },
  });
}

export function lineupStatus(): Response {
  return Response.json({ ScanInProgress: 0, ScanPossible: 0, Source: "Antenna", SourceList: ["Antenna"] });
}

export async function deviceXml(c: RouteContext): Promise<Response> {
  const id = await deviceIdOf(c);
  const device = Object.entries({
    deviceType: "urn:schemas-upnp-org:device:MediaServer:1",
    friendlyName: "Yagi",
    manufacturer: "Yagi",
    modelName: MODEL,
    modelNumber: MODEL,
    serialNumber: id,
    UDN: `uuid:${id.toLowerCase()}-0000-4000-8000-000079616769`,
  }).map(([name, text]) => element(name, text));
  const lines = [
    `<?xml version="1.0" encoding="UTF-8"?>`,
    `<root xmlns="urn:schemas-upnp-org:device-1-0">`,
    "<specVersion><major>1</major><minor>0</minor></specVersion>",
    element("URLBase", c.var.watchBase),
    `<device>${device.join("")}</device>`,
    "</root>\n",
  ];
  return new Response(lines.join("\n"), { headers: { "Content-Type": "application/xml; charset=utf-8" } });
}

/** Emby reads it a line at a time. */
export async function tunersPage(c: RouteContext): Promise<Response> {
  const watched = [...new Set((await c.var.core.streams()).channels.map(({ number }) => number))];
  const rows = Array.from(
    { length: await tunerCountOf(c) },
    (_, index) => `<tr><td>Tuner ${index} Channel</td><td>${watched[index] ?? "none"}</td></tr>`,
  );
  const lines = ["<!DOCTYPE html>", "<title>Tuner Status</title>", "<table>", ...rows, "</table>\n"];
  return new Response(lines.join("\n"), { headers: { "Content-Type": "text/html; charset=utf-8" } });
}
