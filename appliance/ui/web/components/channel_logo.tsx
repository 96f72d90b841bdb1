import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { ChannelSummary } from "../../../commands/api_types.ts";

/** Nothing, for a channel whose logo cannot be had. The name is always beside it. */
export function ChannelLogo({ channel: { id, logo } }: { channel: ChannelSummary }): JSX.Element | null {
  const [failedId, setFailedId] = useState<string>();
  if (!logo || failedId === id) return null;
  return (
    <img
      key={id}
      class="channel-logo"
      alt=""
      loading="lazy"
      decoding="async"
      src={`/logo/${encodeURIComponent(id)}`}
      onError={() => setFailedId(id)}
    />
  );
}
