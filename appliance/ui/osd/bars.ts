// What appears over the picture for a few seconds, and takes no keys.
import type { Progress } from "../../../mod.ts";
import type { Rectangle } from "../../../pipeline/base/geometry.ts";
import type { Channel } from "../../channels/channel.ts";
import { t, type Text } from "../../i18n/text.ts";
import { numberOf, type OsdContext } from "./page.ts";
import type { Layer, Painter } from "./painter.ts";
import { COLOURS, PADDING, SAFE, SIZES } from "./theme.ts";
import { stopwatchText } from "./times.ts";

function alongBottom(frame: Rectangle, height: number): Rectangle {
  return { ...frame, y: frame.y + frame.height - height, height };
}

/** What is on now and next, between `x` and `right`. Takes 130 from `y` down. */
export function drawNowAndNext(
  painter: Painter,
  { guide, times }: OsdContext,
  channel: Channel,
  x: number,
  right: number,
  y: number,
): void {
  const { now, next } = guide.nowAndNext(channel, times.nowMs);
  const titleX = x + 240;
  if (now) {
    painter.text(times.span(now), x, y, { colour: COLOURS.accent });
    painter.text(now.title, titleX, y, { bold: true, width: right - titleX });
    painter.bar({ x, y: y + 38, width: right - x, height: 8 }, times.share(now));
  }
  if (!next) return;
  painter.text(times.span(next), x, y + 86, { colour: COLOURS.quiet });
  painter.text(next.title, titleX, y + 86, { colour: COLOURS.quiet, width: right - titleX });
}

export function banner(context: OsdContext, channel: Channel, frame: Rectangle = SAFE): Layer {
  const { now, next } = context.guide.nowAndNext(channel, context.times.nowMs);
  const area = alongBottom(frame, now || next ? 270 : 132);
  return {
    area,
    draw(painter: Painter): void {
      const [x, y] = [area.x + PADDING, area.y + 66];
      let right = area.x + area.width - PADDING;
      painter.panel(area);
      drawNowAndNext(painter, context, channel, x, right, y + 72);
      right -= 36 + painter.text(context.times.clock(), right, y, { colour: COLOURS.quiet, align: "right" });
      if (context.isRecordingThis()) painter.symbol("record", (right -= 30) + 18, y, 24, COLOURS.recording);
      let nameX = x + 28 +
        painter.text(numberOf(channel), x, y, { size: SIZES.heading, bold: true, colour: COLOURS.accent });
      if (context.logos.draw(painter, channel, { x: nameX - 4, y: y - 38, width: 122, height: 76 })) {
        nameX += 142;
      }
      painter.text(channel.name, nameX, y, { size: SIZES.heading, bold: true, width: right - nameX - 20 });
    },
  };
}

export function replayBar(
  title: string,
  progress: Progress,
  marksSeconds: number[],
  frame: Rectangle = SAFE,
): Layer {
  const area = alongBottom(frame, 200);
  const { speed, mode, positionSeconds, timeshifted } = progress;
  const { startSeconds = 0, endSeconds = positionSeconds } = progress.range ?? {};
  const shareOf = (seconds: number): number =>
    Math.max(0, Math.min(1, (seconds - startSeconds) / (endSeconds - startSeconds) || 0));
  return {
    area,
    draw(painter: Painter): void {
      const track = { x: area.x + PADDING, y: area.y + 108, width: area.width - 2 * PADDING, height: 10 };
      const [y, right] = [area.y + 58, track.x + track.width];
      const xOf = (seconds: number): number => track.x + track.width * shareOf(seconds);
      painter.panel(area);
      painter.symbol(
        mode === "play" ? "play" : speed > 0 ? "forward" : speed < 0 ? "backward" : "pause",
        track.x + 22,
        y,
        34,
        COLOURS.accent,
      );
      const pace = mode === "fast"
        ? `${Math.abs(speed)}×`
        : mode === "slow"
        ? `1/${1 / Math.abs(speed)}`
        : "";
      const titleX = track.x + 68 +
        (pace ? 24 + painter.text(pace, track.x + 68, y, { bold: true, colour: COLOURS.accent }) : 0);
      painter.text(title, titleX, y, { size: SIZES.heading, bold: true, width: right - titleX });

      painter.bar(track, shareOf(positionSeconds));
      // A cut keeps what lies between the first mark and the second, the third and the fourth, and so on.
      marksSeconds.forEach((seconds, index) => {
        const width = xOf(marksSeconds[index + 1] ?? endSeconds) - xOf(seconds);
        if (index % 2 === 0) {
          painter.box({ x: xOf(seconds), y: track.y + 14, width, height: 4 }, COLOURS.good);
        }
        painter.box({ x: xOf(seconds) - 2, y: track.y - 8, width: 4, height: 26 }, COLOURS.good);
      });
      painter.symbol("record", xOf(positionSeconds), track.y + 5, 24);
      const small = { size: SIZES.small, colour: COLOURS.quiet };
      // Translators: how far a paused programme is behind the live broadcast, as in "2:03 behind".
      const here = timeshifted
        ? t("{time} behind", { time: stopwatchText(endSeconds - positionSeconds) })
        : stopwatchText(positionSeconds);
      painter.text(here, track.x, area.y + 158, { ...small, colour: COLOURS.text });
      painter.text(timeshifted ? t("Live") : stopwatchText(endSeconds), right, area.y + 158, {
        ...small,
        align: "right",
      });
    },
  };
}

export function volumeBar({ volume, muted }: OsdContext["volumeState"], frame: Rectangle = SAFE): Layer {
  const area = { x: frame.x + frame.width - 560, y: frame.y, width: 560, height: 132 };
  return {
    area,
    draw(painter: Painter): void {
      const track = { x: area.x + PADDING, y: area.y + 88, width: area.width - 2 * PADDING, height: 10 };
      painter.panel(area);
      painter.text(t("Volume"), track.x, area.y + 48);
      painter.text(muted ? t("Muted") : String(volume), track.x + track.width, area.y + 48, {
        bold: true,
        align: "right",
      });
      painter.bar(track, volume / 100, muted ? COLOURS.quiet : COLOURS.accent);
    },
  };
}

export function numberEntry(digits: string, channel: Channel | undefined): Layer {
  const area = { ...SAFE, width: 560, height: 190 };
  return {
    area,
    draw(painter: Painter): void {
      const x = area.x + PADDING;
      painter.panel(area);
      painter.text(digits, x, area.y + 70, { size: SIZES.display, bold: true, colour: COLOURS.accent });
      painter.text(channel?.name ?? t("No such channel"), x, area.y + 144, {
        colour: channel ? COLOURS.text : COLOURS.quiet,
        width: area.width - 2 * PADDING,
      });
    },
  };
}

export function toast(message: Text, frame: Rectangle = SAFE): Layer {
  const middleX = frame.x + frame.width / 2;
  const widest = Math.min(1400, frame.width);
  // Just above the banner.
  const area = { x: middleX - widest / 2, y: frame.y + frame.height - 422, width: widest, height: 140 };
  return {
    area,
    draw(painter: Painter): void {
      const width = painter.widthOf(message) + 2 * PADDING;
      const fits = width <= area.width;
      painter.panel(
        fits ? { x: middleX - width / 2, y: area.y + 48, width, height: 92 } : area,
        COLOURS.track,
      );
      if (fits) painter.text(message, middleX, area.y + 94, { align: "centre" });
      else {
        const inner = { x: area.x + PADDING, y: area.y + 28, width: area.width - 2 * PADDING, height: 92 };
        painter.paragraph(message, inner, { size: SIZES.small + 2, colour: COLOURS.text, align: "centre" });
      }
    },
  };
}
