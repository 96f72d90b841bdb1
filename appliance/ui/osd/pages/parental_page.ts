// The pages that unlock the television, set the PIN, and choose what it locks.
import type { Channel } from "../../../channels/channel.ts";
import type { ParentalResult } from "../../../commands/api_types.ts";
import type { Arguments } from "../../../commands/schemas.ts";
import { t, type Text, tn } from "../../../i18n/text.ts";
import { numberOf, type OsdContext, type Page } from "../page.ts";
import { ListPage, type Row, rowsOf } from "./list_page.ts";
import { PinPage } from "./pin_page.ts";

/** Null is no limit. */
const AGE_LIMITS = [null, ...Array(18).keys()];

export function unlockPage(context: OsdContext): Page {
  return new PinPage(context, t("Enter the PIN"), async (pin) => {
    await context.run({ name: "unlock", args: { pin, television: true } });
    context.close("all");
  });
}

/** Asks twice. `pin` is the present one, if there is one. */
function newPinPage(
  context: OsdContext,
  pin: string | undefined,
  then: (pin: string) => unknown,
  notice?: Text,
): Page {
  const repeatPage = (newPin: string): Page =>
    new PinPage(context, t("Enter the new PIN again"), async (repeated) => {
      if (repeated === newPin) await context.run({ name: "pin", args: { action: "set", pin, newPin } });
      context.close();
      if (repeated === newPin) await then(newPin);
      else context.open(newPinPage(context, pin, then, t("The two PINs were not the same.")));
    });
  return new PinPage(context, t("Choose a new PIN"), (newPin) => {
    context.close();
    context.open(repeatPage(newPin));
  }, notice);
}

/** Asks for the PIN, or for a first one. It has closed when it calls `then`. */
function askPage(context: OsdContext, then: (pin: string) => unknown): Page {
  if (!context.television.core.parental.pin.restrictions) return newPinPage(context, undefined, then);
  return new PinPage(context, t("Enter the PIN"), async (pin) => {
    await context.run({ name: "pin", args: { action: "check", pin } });
    context.close();
    await then(pin);
  });
}

function isLocked({ television }: OsdContext, channel: Channel): boolean {
  return television.core.parental.locksOn(channel).length > 0;
}

function toggleLock(context: OsdContext, channel: Channel, pin: string): Promise<ParentalResult> {
  const action = isLocked(context, channel) ? "unlock" : "lock";
  return context.run({ name: "pin", args: { action, pin, channel: channel.number } });
}

/** For a channel's own page. */
export function lockRow(context: OsdContext, channel: Channel): Row {
  return {
    label: isLocked(context, channel) ? t("Remove the lock") : t("Lock with the PIN"),
    choose: () => context.open(askPage(context, (pin) => toggleLock(context, channel, pin))),
  };
}

function lockedChannelsPage(context: OsdContext, pin: string): Page {
  return new ListPage(context, {
    title: t("Locked channels"),
    empty: t("There are no channels yet."),
    rows: () =>
      rowsOf(context.channels, (channel) => ({
        lead: numberOf(channel),
        label: channel.name,
        value: isLocked(context, channel) ? t("Locked") : undefined,
        choose: () => toggleLock(context, channel, pin),
      })),
  });
}

function removalPage(context: OsdContext, pin: string): Page {
  const remove = async (): Promise<void> => {
    await context.run({ name: "pin", args: { action: "remove", pin } });
    context.close("all");
    context.notify(t("The PIN is removed, and nothing is locked."));
  };
  return new ListPage(context, {
    title: t("Remove the PIN?"),
    rows: () => [
      { label: t("Keep the PIN"), choose: () => context.close() },
      { label: t("Remove it and all locks"), choose: remove },
    ],
  });
}

/** It holds the PIN for as long as it is open. */
function rulesPage(context: OsdContext, pin: string): Page {
  const change = (args: Arguments<"pin">): Promise<unknown> => context.run({ name: "pin", args });
  const rows = (): Row[] => {
    const state = context.television.core.parental.pin;
    const { maxAge = null, channels = [] } = state.restrictions ?? {};
    const stepAge = (step: number): Promise<unknown> => {
      const next = AGE_LIMITS.at((AGE_LIMITS.indexOf(maxAge) + step) % AGE_LIMITS.length) ?? null;
      return change({ action: "age", pin, maxAge: next });
    };
    const onChanged = (newPin: string): void => {
      pin = newPin;
      context.notify(t("The PIN is changed."));
    };
    const isUnlocked = state.isUnlocked("television");
    return [
      {
        label: t("Age limit"),
        value: maxAge === null ? t("No limit") : tn("{count} year", "{count} years", maxAge),
        aside: {
          heading: t("Age limit"),
          facts: t("As the broadcaster rates them"),
          text: t("Programmes and recordings for older viewers need the PIN. Those with no rating do not."),
        },
        choose: () => stepAge(1),
        adjust: stepAge,
      },
      {
        label: t("Locked channels"),
        value: String(channels.length),
        choose: () => context.open(lockedChannelsPage(context, pin)),
      },
      {
        label: isUnlocked ? t("Lock again now") : t("Unlock for a while"),
        choose: () =>
          context.run(isUnlocked ? { name: "lock" } : { name: "unlock", args: { pin, television: true } }),
      },
      { label: t("Change the PIN"), choose: () => context.open(newPinPage(context, pin, onChanged)) },
      { label: t("Remove the PIN"), choose: () => context.open(removalPage(context, pin)) },
    ];
  };
  return new ListPage(context, { title: t("Parental control"), rows });
}

export function parentalPage(context: OsdContext): Page {
  return askPage(context, (pin) => context.open(rulesPage(context, pin)));
}
