// The commands that turn the HTTP server on and off, and that give, list and revoke its tokens.
import { type TokenStore, watchFormOf } from "../core/token_store.ts";
import { type Command, command } from "./registry.ts";
import { CommandError, type ListenResult } from "./results.ts";

export interface PairingContext {
  readonly state: ListenResult;
  turn(on: boolean): Promise<void>;
  tokens(): Promise<TokenStore>;
}

export function pairingCommands(server: PairingContext): Command[] {
  const ownOrigin = (): string => {
    const { url, failure } = server.state;
    if (url) return url;
    throw new CommandError(
      "not-listening",
      failure ?? 'This Yagi is not on the network: use "yagi ctl listen on", its menu, or --listen',
    );
  };
  return [
    command("listen", "core", "turn the web app and the streams on or off", async ({ on }) => {
      if (on !== undefined) await server.turn(on);
      return server.state;
    }),
    command("pair", "core", "make tokens and URLs for another device", async ({ name }, { caller }) => {
      const origin = caller?.origin ?? ownOrigin();
      const tokens = await server.tokens();
      const token = await tokens.issue("control", name);
      // The web app pairs one device, which must lose everything at once. The terminal's URLs go to different ones.
      const watchToken = await (caller ? watchFormOf(token, "control") : tokens.issue("watch", name));
      const watchBase = `${origin}/t/${watchToken}`;
      return {
        web: `${origin}/pair/${token}`,
        playlist: `${watchBase}/playlist.m3u`,
        xmltv: `${watchBase}/xmltv.xml`,
        hdhomerun: watchBase,
        token,
      };
    }),
    command("invite", "core", "the URL in the screen's QR code; it pairs one device", async () => {
      const origin = ownOrigin();
      const token = await (await server.tokens()).invite();
      return { web: `${origin}/pair/${token}`, origin, token };
    }),
    command("tokens", "core", "list the tokens of paired devices", async (_, { caller }) => ({
      tokens: (await server.tokens()).list().map((each) => ({
        ...each,
        current: each.id === caller?.tokenId,
      })),
    })),
    command("revoke", "core", "revoke a token, and end its streams", async ({ id }) => {
      if (await (await server.tokens()).revoke(id)) return { revoked: id };
      throw new CommandError("unknown-token", `There is no token ${id}: "yagi pair --list" lists them`);
    }),
  ];
}
