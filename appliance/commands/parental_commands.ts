// The commands for the parental PIN. They need no viewer. No result or error holds a PIN.
import { resolveChannel } from "../channels/resolve_source.ts";
import type { Core } from "../core/core.ts";
import type { Audience, PinVerdict } from "../core/parental/parental_pin.ts";
import type { ParentalResult } from "./api_types.ts";
import { type Command, command, type RunOptions } from "./registry.ts";
import { CommandError } from "./results.ts";
import type { Arguments } from "./schemas.ts";

type ParentalContext = Pick<Core, "parental" | "lists" | "channels" | "configuration">;

const audienceOf = ({ caller }: RunOptions): Audience => caller?.tokenId ?? "television";

function report({ parental: { pin }, lists }: ParentalContext, options: RunOptions): ParentalResult {
  const { maxAge = null, channels = [] } = pin.restrictions ?? {};
  return {
    hasPin: pin.restrictions !== null,
    maxAge,
    channels: channels.map(({ id, name }) => {
      const channel = lists.lineup.byId(id);
      return { id, number: channel?.number ?? null, name: channel?.name ?? name };
    }),
    unlocked: pin.isUnlocked(audienceOf(options)),
    waitSeconds: Math.ceil(pin.waitMs / 1000),
  };
}

async function lockChannel(
  context: ParentalContext,
  { pin, action, channel: wanted }: Extract<Arguments<"pin">, { channel: unknown }>,
): Promise<PinVerdict> {
  const { parental, configuration } = context;
  const lineup = await context.channels();
  // A locked channel may have left the line-up.
  const channel = parental.pin.restrictions?.channels.find(({ id }) => id === wanted) ??
    await resolveChannel(String(wanted), configuration, lineup);
  return parental.pin.restrict(pin, ({ channels }) => {
    const covering = parental.locksOn(channel);
    if (action === "unlock") return { channels: channels.filter((each) => !covering.includes(each)) };
    return covering.length ? {} : { channels: [...channels, { id: channel.id ?? "", name: channel.name }] };
  });
}

function change(context: ParentalContext, args: Arguments<"pin">): Promise<PinVerdict> {
  const { pin } = context.parental;
  switch (args.action) {
    case "set":
      return pin.set(args.newPin, args.pin);
    case "check":
      return pin.check(args.pin);
    case "remove":
      return pin.remove(args.pin);
    case "age":
      return pin.restrict(args.pin, () => ({ maxAge: args.maxAge }));
    default:
      return lockChannel(context, args);
  }
}

export function parentalCommands(context: ParentalContext): Command[] {
  const answer = (verdict: PinVerdict, options: RunOptions): ParentalResult => {
    const result = report(context, options);
    if (verdict === "right") return result;
    if (verdict === "no-pin") throw new CommandError("no-pin", 'There is no PIN: set one with "pin set"');
    if (verdict === "wrong") {
      throw new CommandError("wrong-pin", 'The PIN is wrong: "yagi reset-pin" removes a forgotten one');
    }
    throw new CommandError("pin-wait", `There were too many wrong PINs: wait ${result.waitSeconds} s`);
  };
  return [
    command("parental", "core", "what the PIN locks", (_, options) => report(context, options)),
    command(
      "pin",
      "core",
      "set or remove the PIN, or change what it locks",
      async (args, options) => answer(await change(context, args), options),
    ),
    command("unlock", "core", "allow what is locked, for a while", async ({ pin, television }, options) => {
      const audience = television ? "television" : audienceOf(options);
      return answer(await context.parental.pin.unlock(pin, audience), options);
    }),
    command("lock", "core", "ask for the PIN again, everywhere", (_, options) => {
      context.parental.pin.relock();
      return report(context, options);
    }),
    // It has no row in http_access.ts, and no page runs it.
    command("resetpin", "core", "remove a forgotten PIN, and its locks", async (_, options) => {
      const hadPin = context.parental.pin.restrictions !== null;
      await context.parental.pin.reset();
      return { ...report(context, options), hadPin };
    }),
  ];
}
