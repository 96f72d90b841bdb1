// What fills the screen when there is no picture to show.
import type { ErrorCode } from "../../../mod.ts";
import type { Channel } from "../../channels/channel.ts";
import { NoChannelsError } from "../../channels/no_channels_error.ts";
import { failureText } from "../../i18n/failures.ts";
import { t, type Text } from "../../i18n/text.ts";
import { drawNowAndNext } from "./bars.ts";
import type { OsdContext } from "./page.ts";
import type { Layer, Painter } from "./painter.ts";
import { COLOURS, EVERYWHERE, PADDING, SIZES, STAGE } from "./theme.ts";

export interface Notice {
  heading: Text;
  text: Text;
}

const CENTRE_X = STAGE.width / 2;
export const NO_SIGNAL: Notice = { heading: t("No signal"), text: t("Check the aerial and its cable.") };
export const NO_STREAM: Notice = { heading: t("No connection"), text: t("Check the network.") };
export const NO_CHANNELS: Notice = {
  heading: t("There are no channels yet"),
  text: t("Press OK for the menu."),
};
export const FULL_DISK: Notice = {
  heading: t("The disk is full"),
  text: t("Recording has stopped, and what was recorded is safe. Delete some recordings to make room."),
};

const NOTICES: Partial<Record<ErrorCode, Notice>> = {
  "no-signal": NO_SIGNAL,
  "network": NO_STREAM,
  "scrambled": {
    heading: t("This channel is scrambled"),
    text: t("Only free channels can be shown. Press up or down for another."),
  },
  "no-device": { heading: t("No tuner"), text: t("Check that the tuner is plugged in.") },
  "no-firmware": {
    heading: t("The tuner does not start"),
    text: t("Its firmware is probably missing. Install it, and plug the tuner in again."),
  },
  "busy": {
    heading: t("The tuner is in use"),
    text: t("It is needed for a recording, or by another program. Try another channel."),
  },
  "unknown-service": {
    heading: t("This channel is off the air"),
    text: t("If it has moved, choose Find channels in the settings."),
  },
};

export function noticeFor(failure: { code: ErrorCode; message: string }): Notice {
  if (failure instanceof NoChannelsError) return NO_CHANNELS;
  return NOTICES[failure.code] ?? { heading: t("This cannot be shown"), text: failureText(failure) };
}

function drawNotice(painter: Painter, { heading, text }: Notice, y: number): void {
  painter.text(heading, CENTRE_X, y, { size: SIZES.display, bold: true, align: "centre", width: 1300 });
  painter.paragraph(text, { x: CENTRE_X - 600, y: y + 70, width: 1200, height: 140 }, {
    size: SIZES.body,
    align: "centre",
  });
}

export function noticeScreen(notice: Notice): Layer {
  return {
    area: EVERYWHERE,
    draw(painter: Painter): void {
      painter.cover();
      drawNotice(painter, notice, 420);
    },
  };
}

/** Over the picture, until a key is pressed. */
export function alertPanel(notice: Notice): Layer {
  const area = { x: CENTRE_X - 700, y: 300, width: 1400, height: 380 };
  return {
    area,
    draw(painter: Painter): void {
      painter.panel(area);
      drawNotice(painter, notice, area.y + 96);
      painter.text(t("Press OK"), CENTRE_X, area.y + area.height - PADDING - 14, {
        size: SIZES.small,
        colour: COLOURS.accent,
        align: "centre",
      });
    },
  };
}

export const DARKNESS: Layer = { area: EVERYWHERE, draw: (painter) => painter.cover(0xff000000) };

export function radioScreen(context: OsdContext, name: Text, channel: Channel | undefined): Layer {
  return {
    area: EVERYWHERE,
    draw(painter: Painter): void {
      painter.cover();
      const hasLogo = channel &&
        context.logos.draw(painter, channel, { x: CENTRE_X - 180, y: 140, width: 360, height: 220 });
      (hasLogo ? [] : [0.3, 0.62, 1, 0.5, 0.8, 0.4, 0.22]).forEach((share, index) =>
        painter.box(
          { x: CENTRE_X + (index - 3) * 34 - 9, y: 270 - 70 * share, width: 18, height: 140 * share },
          COLOURS.accent,
          9,
        )
      );
      painter.text(name, CENTRE_X, 440, { size: SIZES.display, bold: true, align: "centre", width: 1600 });
      const title = context.television.service?.title;
      if (title) {
        painter.text(title, CENTRE_X, 530, {
          size: SIZES.heading,
          colour: COLOURS.accent,
          align: "centre",
          width: 1600,
        });
      }
      if (channel) {
        drawNowAndNext(painter, context, channel, CENTRE_X - 560, CENTRE_X + 560, title ? 640 : 590);
      }
      painter.text(context.times.clock(), CENTRE_X, 940, {
        size: SIZES.heading,
        colour: COLOURS.quiet,
        align: "centre",
      });
    },
  };
}
