import type { Channel } from "../../../channels/channel.ts";
import type { Lineup } from "../../../channels/lineup.ts";
import type { GuideEvent, ProgrammeGuide } from "../../../guide/programme_guide.ts";
import { element, escapeXml, programmeLines, XMLTV_HEAD } from "../../../guide/xmltv/write_xmltv.ts";
import type { RouteContext } from "../route.ts";
import { textBody } from "./bodies.ts";
import { guideIdOf, isOffered, logoUrlOf, nameOf } from "./listing.ts";

const isBlank = (text: string): boolean => /^[\s\p{Cc}]*$/u.test(text);

/** XMLTV's validator refuses a programme without a title, and a channel without a programme. */
function hasTitle({ title }: GuideEvent): boolean {
  return !isBlank(title);
}

function* document(
  lineup: Lineup,
  guide: ProgrammeGuide,
  logoOf: (channel: Channel) => string | undefined,
): Generator<string> {
  const nowMs = guide.nowMs();
  const listed: number[] = [];
  yield `${XMLTV_HEAD.join("\n")}\n`;
  for (const channel of lineup) {
    const first = !isOffered(channel)
      ? []
      : Object.values(guide.nowAndNext(channel, nowMs)).filter((each) => !!each);
    const isListed = first.some(hasTitle) ||
      (first.length > 0 && guide.eventsBetween(channel, nowMs, Infinity).some(hasTitle));
    if (!isListed) {
      yield "";
      continue;
    }
    listed.push(channel.number);
    // Clients of the HDHomeRun emulation have no ids, and go by the name or the number.
    const names = [nameOf(channel), String(channel.number)].map((name) => element("display-name", name));
    const logo = logoOf(channel);
    const icon = logo ? `<icon src="${escapeXml(logo)}"/>` : "";
    yield `  <channel id="${guideIdOf(channel)}">${names.join("")}${icon}</channel>\n`;
  }
  for (const number of listed) {
    const channel = lineup.byNumber(number)!;
    const id = guideIdOf(channel);
    for (const event of guide.eventsBetween(channel, nowMs, Infinity).filter(hasTitle)) {
      yield `${programmeLines(id, { ...event, description: event.description.trim() }).join("\n")}\n`;
    }
  }
  yield "</tv>\n";
}

export async function xmltv(c: RouteContext): Promise<Response> {
  const { core, signal, watchBase } = c.var;
  const logos = await core.logos();
  return new Response(
    textBody(
      document(await core.channels(), core.guide, (channel) => logoUrlOf(channel, logos, watchBase)),
      signal,
    ),
    {
      headers: { "Content-Type": "application/xml; charset=utf-8" },
    },
  );
}
