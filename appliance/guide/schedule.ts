import type { Channel } from "../channels/channel.ts";
import type { GuideEvent } from "./programme_guide.ts";

/** A channel's part of a listing. Its events are fetched only as they are printed, as there may be very many. */
export interface Schedule {
  channel: Omit<Channel, "number">;
  events(): GuideEvent[];
}
