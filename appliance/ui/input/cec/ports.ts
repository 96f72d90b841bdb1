// What sysfs says of the display connectors. The picture's thread has the card itself.
import { physicalAddressIn, type Port } from "./adapter_choice.ts";

const FOLDER = "/sys/class/drm";

async function textAt(path: string): Promise<string> {
  return (await Deno.readTextFile(path).catch(() => "")).trim();
}

async function listPorts(): Promise<(Port & { name: string; enabled: boolean })[]> {
  const entries = await Array.fromAsync(Deno.readDir(FOLDER), ({ name }) => name).catch(() => []);
  const matches = entries.sort().map((entry) => /^card(\d+)-(.+)$/.exec(entry)).filter((each) =>
    each !== null
  );
  return await Promise.all(matches.map(async ([entry, card, name]) => ({
    name,
    cardNumber: Number(card),
    connectorId: parseInt(await textAt(`${FOLDER}/${entry}/connector_id`)),
    connected: await textAt(`${FOLDER}/${entry}/status`) === "connected",
    enabled: await textAt(`${FOLDER}/${entry}/enabled`) === "enabled",
    physicalAddress: await Deno.readFile(`${FOLDER}/${entry}/edid`).then(physicalAddressIn, () => null),
  })));
}

export async function portInUse(connector: { cardNumber: number; connectorId: number }): Promise<Port> {
  const onCard = (await listPorts()).filter(({ cardNumber }) => cardNumber === connector.cardNumber);
  const found = onCard.find(({ connectorId }) => connectorId === connector.connectorId) ??
    onCard.find(({ connectorId, enabled }) => Number.isNaN(connectorId) && enabled);
  return {
    ...connector,
    connected: found?.connected ?? false,
    physicalAddress: found?.physicalAddress ?? null,
  };
}

/** Those that the `connector` setting allows. */
export async function possiblePorts(wanted?: string): Promise<Port[]> {
  const folded = (name: string): string => name.toUpperCase().replace("HDMI-A", "HDMI");
  return (await listPorts()).filter(({ name }) =>
    !name.startsWith("Writeback") && folded(name) === folded(wanted ?? name)
  );
}
