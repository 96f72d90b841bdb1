// What the playlist, the guide and the HDHomeRun line-up all say of a channel.
import type { Channel } from "../../../channels/channel.ts";
import { oneLine } from "../../../channels/values.ts";

/** It outlasts renaming and renumbering, and has the form that XMLTV asks for. A list's own ids need not be unique. */
export function guideIdOf({ id, number }: Channel): string {
  return `${(id ?? String(number)).replace(/[^a-z\d-]/gi, "-")}.yagi`;
}

export function nameOf({ name, number }: Channel): string {
  return oneLine(name) || `Channel ${number}`;
}

/** None if its address would give away the stream's server, or may hold an account. */
export function publicLogoOf({ logo = "", url = "" }: Channel): string | undefined {
  const address = URL.parse(logo);
  if (!address || !/^https?:$/.test(address.protocol) || address.username || address.password) {
    return undefined;
  }
  // The host is the one part of a URL in which a quote is not encoded, and it would end an attribute.
  if (address.hostname.includes('"')) return undefined;
  const isPrivate = address.hostname === URL.parse(url)?.hostname ||
    /auth|key|pass|ticket|token|user/i.test(address.search);
  return isPrivate ? undefined : address.href;
}
