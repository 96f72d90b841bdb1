import type { Lineup } from "../../../channels/lineup.ts";
import { withoutDelimiters } from "../../../channels/values.ts";
import { m3uEntry, m3uHeader } from "../../../channels/write_m3u.ts";
import type { LogoStore } from "../../../channels/logos/logo_store.ts";
import type { RouteContext } from "../route.ts";
import { textBody } from "./bodies.ts";
import { guideIdOf, isOffered, logoUrlOf, nameOf } from "./listing.ts";

function* entries(lineup: Lineup, logos: LogoStore, base: string): Generator<string> {
  const guide = `${base}/xmltv.xml`;
  yield m3uHeader({ "url-tvg": guide, "x-tvg-url": guide });
  for (const channel of lineup) {
    const { number, group, radio } = channel;
    // Named field by field, so that nothing of the channel's own address or headers can get in.
    yield !isOffered(channel) ? "" : m3uEntry({
      number,
      // Jellyfin takes the name from the last comma on, and looks for attributes in all of the line.
      name: withoutDelimiters(nameOf(channel), /[,"]/g),
      tvgId: guideIdOf(channel),
      tvgName: nameOf(channel),
      logo: logoUrlOf(channel, logos, base),
      group,
      radio,
      url: `${base}/channel/${number}.ts`,
    })!;
  }
}

export async function playlist(c: RouteContext): Promise<Response> {
  const { core, watchBase, signal } = c.var;
  return new Response(textBody(entries(await core.channels(), await core.logos(), watchBase), signal), {
    // With a charset, mpv would not know the type.
    headers: { "Content-Type": "audio/x-mpegurl" },
  });
}
