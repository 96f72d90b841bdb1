// What the playlist, the guide and the HDHomeRun line-up all say of a channel.
import type { Channel } from "../../../channels/channel.ts";
import type { LogoStore } from "../../../channels/logos/logo_store.ts";
import { oneLine } from "../../../channels/values.ts";

/** It outlasts renaming and renumbering, and has the form that XMLTV asks for. A list's own ids need not be unique. */
export function guideIdOf({ id, number }: Channel): string {
  return `${(id ?? String(number)).replace(/[^a-z\d-]/gi, "-")}.yagi`;
}

export function nameOf({ name, number }: Channel): string {
  return oneLine(name) || `Channel ${number}`;
}

/** Hidden channels are left out, and so are scrambled ones that are no favourites. */
export function isOffered({ hidden, scrambled, favourite }: Channel): boolean {
  return !hidden && (!scrambled || favourite === true);
}

/** Yagi serves it, as its own address may give away the stream's server or an account. */
export function logoUrlOf(channel: Channel, logos: LogoStore, base: string): string | undefined {
  return logos.locationOf(channel) && `${base}/logo/${encodeURIComponent(channel.id!)}`;
}
