// Asks whether to keep a display mode. The store of settings goes back by itself, whatever becomes of this page.
import { t, tn } from "../../../../i18n/text.ts";
import type { OsdContext } from "../../page.ts";
import { ListPage, type Row } from "../list_page.ts";
import { modeName } from "./setting_list.ts";

const REDRAW_MS = 500;

export class ModeTrialPage extends ListPage {
  readonly #timer: ReturnType<typeof setInterval>;
  readonly #answer: (keep: boolean) => Promise<unknown>;

  constructor(context: OsdContext) {
    const { configuration, core } = context.television;
    const answer = (keep: boolean): Promise<unknown> => context.execute({ name: "confirm", args: { keep } });
    const rows = (): Row[] => {
      const aside = {
        heading: t("Can you see this?"),
        facts: modeName(configuration.mode),
        text: tn(
          "The picture mode goes back in {count} second.",
          "The picture mode goes back in {count} seconds.",
          core.settings.trialSecondsLeft ?? 0,
        ),
      };
      // Somebody who sees nothing is likely to press OK.
      return [
        { label: t("Go back"), aside, choose: () => answer(false) },
        { label: t("Keep this mode"), aside, choose: () => answer(true) },
      ];
    };
    super(context, { title: t("New picture mode"), rows });
    this.#answer = answer;
    this.#timer = setInterval(() => context.redraw(), REDRAW_MS);
  }

  override async press(key: string): Promise<boolean> {
    if (key !== "back") return await super.press(key);
    await this.#answer(false);
    return true;
  }

  close(): void {
    clearInterval(this.#timer);
  }
}
