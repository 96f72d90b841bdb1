// Turns the HTTP server on and off, and shows the QR code that pairs a phone.
import { encode } from "uqr";
import { sleep } from "../../../../pipeline/base/back_off.ts";
import { failureOf, type Result } from "../../../commands/results.ts";
import { failureText } from "../../../i18n/failures.ts";
import { inEnglishOr, joined, t, type Text } from "../../../i18n/text.ts";
import type { OsdContext, Page } from "../page.ts";
import type { Painter } from "../painter.ts";
import { COLOURS, EVERYWHERE, PADDING, SAFE, SIZES } from "../theme.ts";
import { drawHeader, drawRow } from "./list_page.ts";

/** The address may come late or change, and a code that has been used is replaced. */
const LOOK_MS = 1000;
/** ISO/IEC 18004 asks for four modules. */
const QUIET_ZONE = 4;
const CODE = { x: SAFE.x + SAFE.width - PADDING - 780, y: SAFE.y + 150, side: 780 };
const [BLACK, WHITE] = [0xff000000, 0xffffffff];
const TEXT = { x: SAFE.x + PADDING + 24, width: 820 };
const WHAT_IT_IS = joined([
  t("A phone can be the remote control and set recordings, and other screens in the house can watch. Only devices that you pair are let in."),
  t("Press OK to turn it on."),
], "\n\n");

function drawCode(painter: Painter, modules: boolean[][]): void {
  const step = Math.floor(CODE.side / modules.length);
  const side = step * modules.length;
  painter.box({ x: CODE.x, y: CODE.y, width: side, height: side }, WHITE, 12);
  modules.forEach((row, y) =>
    row.forEach((isDark, x) => {
      // They overlap a little, or scaling would leave light seams between them.
      const area = { x: CODE.x + x * step, y: CODE.y + y * step, width: step + 1, height: step + 1 };
      if (isDark) painter.box(area, BLACK);
    })
  );
}

export class NetworkPage implements Page {
  readonly title = t("Phone and network");
  readonly area = EVERYWHERE;
  readonly #closed = new AbortController();
  /** Null while the server is off. */
  #invitation: (Result<"invite"> & { modules: boolean[][] }) | null = null;
  #failure: Text | null = null;

  private constructor(private readonly context: OsdContext) {}

  static async open(context: OsdContext): Promise<NetworkPage> {
    const page = new NetworkPage(context);
    await page.#look();
    page.#keepLooking();
    return page;
  }

  get selected(): Text {
    return this.#invitation ? t("On") : t("Off");
  }

  /** Never the token: `status` goes into bug reports. */
  get notice(): Text | null {
    return this.#failure;
  }

  async #look(): Promise<void> {
    const { run, notify, redraw } = this.context;
    const [shown, shownFailure] = [this.#invitation, this.#failure];
    try {
      const { url, failure } = await run({ name: "listen" });
      const invitation = url ? await run({ name: "invite" }) : null;
      this.#failure = failure && inEnglishOr(failure, t("Network access cannot be turned on."));
      if (invitation?.web === shown?.web && failure === (shownFailure && String(shownFailure))) return;
      if (shown && invitation && shown.token !== invitation.token) notify(t("A device has been paired"));
      this.#invitation = invitation &&
        { ...invitation, modules: encode(invitation.web, { border: QUIET_ZONE, ecc: "M" }).data };
    } catch (error) {
      this.#failure = failureText(failureOf(error));
    }
    redraw();
  }

  async #keepLooking(): Promise<void> {
    const { signal } = this.#closed;
    while (await sleep(LOOK_MS, signal), !signal.aborted) await this.#look();
  }

  async press(key: string): Promise<boolean> {
    if (key !== "ok") return ["up", "down", "left", "right"].includes(key);
    try {
      await this.context.run({ name: "listen", args: { on: !this.#invitation } });
    } finally {
      await this.#look();
    }
    return true;
  }

  draw(painter: Painter): void {
    const { x, width } = TEXT;
    const paragraph = (text: Text, y: number, height: number, colour: number = COLOURS.quiet): number =>
      painter.paragraph(text, { x, y, width, height }, { size: SIZES.body, colour });
    painter.cover();
    painter.panel(SAFE);
    drawHeader(painter, SAFE, this.title, this.context.times.clock());
    const row = { label: t("Network access"), value: this.selected };
    drawRow(painter, row, { x: x - 24, y: CODE.y - 3, width: width + 48, height: 84 }, true);
    if (this.#failure) paragraph(this.#failure, CODE.y + 130, 400, COLOURS.accent);
    else if (!this.#invitation) paragraph(WHAT_IT_IS, CODE.y + 130, 400);
    else {
      const { origin, token, modules } = this.#invitation;
      const strong = { size: SIZES.heading, bold: true, colour: COLOURS.accent, width };
      paragraph(
        t("Scan the code with a phone that is on the same network."),
        CODE.y + 130,
        140,
        COLOURS.text,
      );
      paragraph(t("With no camera, open this address in a browser:"), CODE.y + 300, 50);
      painter.text(origin, x, CODE.y + 390, strong);
      paragraph(t("Then type this pairing code:"), CODE.y + 460, 50);
      token.match(/.{16}/g)!.forEach((half, line) =>
        painter.text(half.match(/.{4}/g)!.join("  "), x, CODE.y + 550 + line * 62, strong)
      );
      drawCode(painter, modules);
    }
  }

  close(): void {
    this.#closed.abort();
  }
}
