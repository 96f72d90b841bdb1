// Finds a channel's file in a folder of picons, named as for Enigma2 or plainly after the channel.
import type { Channel } from "../channel.ts";

const MAX_FILES = 100_000;
const IMAGE_FILE = /^(.+)\.(?:png|jpe?g|gif|webp)$/is;
/** Type, flags, service type, service id, transport stream id, original network id, namespace, and three zeros. */
const SERVICE_REFERENCE = /^\d+_\d+_[\da-f]+_([\da-f]+_[\da-f]+_[\da-f]+)_([\da-f]+)_0_0_0$/;
/** The upper half of a namespace. A satellite's is its position, in tenths of a degree east. */
const [TERRESTRIAL, CABLE] = [0xeeee, 0xffff];

/** Enigma2's service-name form. Letters of other scripts stay, where it would drop them. */
function serviceName(name: string): string {
  return name.normalize("NFKD").toLowerCase().replaceAll("&", "and").replaceAll("+", "plus")
    .replaceAll("*", "star").replace(/[^\p{L}\p{N}]/gu, "");
}

/** Undefined for a satellite whose position is not known. */
function positionOf({ tuning }: Channel): number | undefined {
  if (tuning?.orbitalDegrees !== undefined) return (Math.round(tuning.orbitalDegrees * 10) + 3600) % 3600;
  if (!tuning || tuning.polarisation) return undefined;
  return tuning.system.startsWith("DVBC") ? CABLE : TERRESTRIAL;
}

export class Picons {
  readonly #files = new Map<string, string>();

  private constructor(private readonly folder: string) {}

  /** @throws if the folder cannot be read. */
  static async read(folder: string): Promise<Picons> {
    const picons = new Picons(folder);
    let count = 0;
    for await (const { name } of Deno.readDir(folder)) {
      if (++count > MAX_FILES) break;
      const stem = IMAGE_FILE.exec(name)?.[1].toLowerCase();
      if (!stem) continue;
      const [, ids, namespace] = SERVICE_REFERENCE.exec(stem) ?? [];
      const keys = ids ? [`${ids} `, `${ids} ${parseInt(namespace, 16) >>> 16}`] : [serviceName(stem)];
      for (const key of keys) if (key) picons.#files.set(key, name);
    }
    return picons;
  }

  pathOf(channel: Channel): string | undefined {
    const { serviceId, transportStreamId, networkId } = channel;
    const ids = [serviceId, transportStreamId, networkId].map((id) => id?.toString(16)).join("_");
    const name = serviceName(channel.name);
    const file = this.#files.get(`${ids} ${positionOf(channel) ?? ""}`) ?? this.#files.get(name) ??
      this.#files.get(name.replace(/[fu]?hd$/, ""));
    return file && `${this.folder}/${file}`;
  }
}
