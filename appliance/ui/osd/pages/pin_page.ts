// Asks for four digits, from the number keys or with arrows alone. No digit gets into `status`.
import { type CommandErrorCode, failureOf } from "../../../commands/results.ts";
import { failureText } from "../../../i18n/failures.ts";
import { t, type Text, tn } from "../../../i18n/text.ts";
import type { OsdContext, Page } from "../page.ts";
import type { Painter } from "../painter.ts";
import { COLOURS, EVERYWHERE, SIZES, STAGE } from "../theme.ts";

const DIGITS = 4;
const CENTRE_X = STAGE.width / 2;
const CELL = { y: 450, width: 130, height: 160, pitch: 162 };
/** These would change what is behind the page. */
const IGNORED_KEYS = ["channelup", "channeldown", "last"];

export class PinPage implements Page {
  readonly area = EVERYWHERE;
  #entered = "";
  /** The one that up and down have come to. */
  #digit = 0;

  /** If `submit` throws, the page says why and asks again. Otherwise it is for `submit` to close it. */
  constructor(
    private readonly context: OsdContext,
    readonly title: Text,
    private readonly submit: (pin: string) => unknown,
    public notice: Text | null = null,
  ) {}

  get selected(): Text {
    return t("Digit {place} of {count}", { place: this.#entered.length + 1, count: DIGITS });
  }

  async press(key: string): Promise<boolean> {
    if (key === "up" || key === "down") this.#digit = (this.#digit + (key === "up" ? 1 : 9)) % 10;
    else if (key === "left") this.#entered = this.#entered.slice(0, -1);
    else if (key === "ok" || key === "right") await this.#enter(String(this.#digit));
    else if (/^\d$/.test(key)) await this.#enter(key);
    else return IGNORED_KEYS.includes(key);
    return true;
  }

  async #enter(digit: string): Promise<void> {
    const pin = this.#entered + digit;
    this.#digit = 0;
    this.#entered = pin.length < DIGITS ? pin : "";
    this.notice = null;
    if (pin.length < DIGITS) return;
    try {
      await this.submit(pin);
    } catch (error) {
      const failure = failureOf(error);
      this.notice = await this.#refusalText(failure.code) ?? failureText(failure);
    }
  }

  async #refusalText(code: CommandErrorCode): Promise<Text | null> {
    if (code !== "wrong-pin" && code !== "pin-wait") return null;
    const { waitSeconds } = await this.context.run({ name: "parental" });
    if (!waitSeconds) return t("That is not the PIN.");
    return tn(
      "There were too many wrong PINs. Try again in {count} minute.",
      "There were too many wrong PINs. Try again in {count} minutes.",
      Math.ceil(waitSeconds / 60),
    );
  }

  draw(painter: Painter): void {
    const centred = { align: "centre", width: 1600 } as const;
    painter.cover();
    painter.text(this.title, CENTRE_X, 290, { ...centred, size: SIZES.display, bold: true });
    for (let place = 0; place < DIGITS; place++) {
      const [x, y] = [CENTRE_X + (place - (DIGITS - 1) / 2) * CELL.pitch, CELL.y + CELL.height / 2];
      const isChosen = place === this.#entered.length;
      painter.box({ ...CELL, x: x - CELL.width / 2 }, isChosen ? COLOURS.focus : COLOURS.raised, 20);
      if (place < this.#entered.length) painter.symbol("record", x, y, 32);
      if (!isChosen) continue;
      const style = { align: "centre", size: SIZES.display, bold: true, colour: COLOURS.onFocus } as const;
      painter.text(String(this.#digit), x, y, style);
      painter.canvas.setColour(COLOURS.quiet);
      for (const side of [-1, 1]) {
        const baseY = y + side * (CELL.height / 2 + 18);
        painter.canvas.fillPolygon([[x - 18, baseY], [x + 18, baseY], [x, baseY + side * 20]]);
      }
    }
    painter.text(this.notice ?? "", CENTRE_X, 730, { ...centred, colour: COLOURS.accent });
    const hint = t("Type the digits, or choose each with up and down, and press OK.");
    painter.text(hint, CENTRE_X, 900, { ...centred, size: SIZES.small, colour: COLOURS.quiet });
  }
}
