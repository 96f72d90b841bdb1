// Gives a finished recording the strictest rating of the programmes that it has run into.
import { readInfo, writeInfo } from "../../pipeline/storage/vdr_info.ts";
import { ratedFor } from "../../pipeline/transport/guide/ratings.ts";
import type { GuideEvent } from "../guide/programme_guide.ts";

export async function raiseRating(folder: string, events: GuideEvent[]): Promise<void> {
  const { minimumAge } = ratedFor(events.map((event) => event.minimumAge));
  if (!minimumAge) return;
  const info = readInfo(folder);
  if (minimumAge > (info.minimumAge ?? 0)) await writeInfo(folder, { ...info, minimumAge });
}
