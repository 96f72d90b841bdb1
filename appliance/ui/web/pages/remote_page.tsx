import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { TelevisionStatus } from "../../../commands/api_types.ts";
import { IconButton } from "../components/button.tsx";
import { Page } from "../components/page.tsx";
import { Loaded } from "../components/states.tsx";
import { attempt } from "../components/toast.tsx";
import { call } from "../lib/client.ts";
import { formatPercent } from "../lib/format.ts";
import { t, tc } from "../lib/i18n.ts";
import { useCommand } from "../lib/live.ts";
import { Key, useKeyboardAsRemote } from "./remote/keys.tsx";
import { NowPlaying } from "./remote/now_playing.tsx";
import { SleepDialog } from "./remote/sleep_dialog.tsx";
import { TextEntry } from "./remote/text_entry.tsx";

/** No event comes as a recording plays on. */
const POSITION_INTERVAL_MS = 15_000;

function Arrows(): JSX.Element {
  return (
    <div class="arrows" role="group" aria-label={t("Arrows")}>
      <Key name="up" icon="up" label={t("Up")} />
      <Key name="left" icon="left" label={t("Left")} />
      <Key name="ok">{t("OK")}</Key>
      <Key name="right" icon="right" label={t("Right")} />
      <Key name="down" icon="down" label={t("Down")} />
    </div>
  );
}

function Digits(): JSX.Element {
  return (
    <div class="digits" role="group" aria-label={t("Digits")}>
      {[..."123456789"].map((digit) => <Key key={digit} name={digit}>{digit}</Key>)}
      <Key name="last" icon="series" label={t("Previous channel")} />
      <Key name="0">0</Key>
      <Key name="ok">{t("OK")}</Key>
    </div>
  );
}

function Keys({ status }: { status: TelevisionStatus }): JSX.Element {
  const [showsDigits, setShowsDigits] = useState(false);
  const playing = status.mode === "play";
  return (
    <div class="keys">
      <div class="key-row">
        <Key name="menu" icon="menu">{t("Menu")}</Key>
        <Key name="guide" icon="guide">{t("Guide")}</Key>
        <Key name="info" icon="info">{t("Info")}</Key>
        <Key name="subtitles" icon="subtitles">{t("Subtitles")}</Key>
        <Key name="audio" icon="volume">{t("Audio")}</Key>
      </div>
      <div class="key-pad">
        <div class="rocker" role="group" aria-label={t("Volume")}>
          <Key name="volumeup" icon="plus" label={t("Volume up")} />
          <span class="numeric" aria-live="polite">
            {status.muted ? t("Muted") : formatPercent(status.volume / 100)}
          </span>
          <Key name="volumedown" icon="minus" label={t("Volume down")} />
        </div>
        {showsDigits ? <Digits /> : <Arrows />}
        <div class="rocker" role="group" aria-label={t("Channel")}>
          <Key name="channelup" icon="up" label={t("Channel up")} />
          <span aria-hidden="true">{t("CH")}</span>
          <Key name="channeldown" icon="down" label={t("Channel down")} />
        </div>
      </div>
      <div class="key-row back-row">
        <Key name="mute" icon="mute" label={t("Mute")} pressed={status.muted} />
        <Key name="back" icon="back">{t("Back")}</Key>
        <IconButton
          class="key"
          icon="digits"
          label={t("Digits")}
          pressed={showsDigits}
          onClick={() => setShowsDigits(!showsDigits)}
        />
      </div>
      <div class="key-row transport" role="group" aria-label={t("Playback")}>
        <Key name="record" icon="record" label={t("Record")} pressed={status.recordingThis} />
        <Key name="backward" icon="rewind" label={t("Rewind")} />
        <Key
          name={playing ? "pause" : "play"}
          icon={playing ? "pause" : "play"}
          label={playing ? t("Pause") : t("Play")}
        />
        <Key name="forward" icon="forward" label={t("Fast-forward")} />
        {status.timeshifted
          ? <Key name="live" icon="live" label={t("Go to live")} />
          : <Key name="stop" icon="stop" label={t("Stop")} />}
      </div>
      <div class="key-row">
        <Key name="text" icon="teletext" label={t("Teletext")} />
        <div class="key-row colours" role="group" aria-label={t("Colour keys")}>
          <Key name="red" label={t("Red")} />
          <Key name="green" label={t("Green")} />
          <Key name="yellow" label={t("Yellow")} />
          <Key name="blue" label={t("Blue")} />
        </div>
      </div>
    </div>
  );
}

function KeyboardHelp(): JSX.Element {
  const rows = [
    [["←", "↑", "↓", "→"], t("Arrows")],
    [[tc("key", "Enter")], t("OK")],
    [[t("Esc")], t("Back")],
    [[t("Page Up"), t("Page Down")], t("Channel")],
    [["0", "…", "9"], t("Digits")],
    [["+", "−", "M"], t("Volume")],
    [[tc("key", "Space")], t("Pause")],
    [["G"], t("Guide")],
    [["I"], t("Info")],
  ] as const;
  return (
    <section class="card keyboard-help stack">
      <h2>{t("Your keyboard works too")}</h2>
      <dl class="small">
        {rows.map(([keys, meaning]) => (
          <div key={meaning}>
            <dt class="quiet">{meaning}</dt>
            <dd>{keys.map((key) => <kbd key={key}>{key}</kbd>)}</dd>
          </div>
        ))}
      </dl>
    </section>
  );
}

export function RemotePage(): JSX.Element {
  const query = useCommand("status", {}, { on: ["status", "guide"], everyMs: POSITION_INTERVAL_MS });
  const status = query.data?.viewer ? query.data : undefined;
  const [typing, setTyping] = useState(false);
  const [choosingSleep, setChoosingSleep] = useState(false);
  useKeyboardAsRemote();
  // Not the power key, which ends a Yagi that is no kiosk. Any key ends standby.
  const toggleStandby = (): Promise<unknown> =>
    attempt(() => status?.standby ? call("key", { key: "play" }) : call("standby"));
  return (
    <Page
      title={t("Remote")}
      class="remote"
      actions={
        <>
          <IconButton
            icon="keyboard"
            label={t("Type on the television")}
            pressed={status?.takesText}
            onClick={() => setTyping(true)}
          />
          <IconButton
            icon="sleep"
            label={t("Sleep timer")}
            pressed={!!status?.sleep}
            onClick={() => setChoosingSleep(true)}
          />
          <IconButton icon="power" label={t("Standby")} pressed={status?.standby} onClick={toggleStandby} />
        </>
      }
    >
      <Loaded query={query}>
        {() =>
          status && (
            <div class="remote-parts">
              <NowPlaying status={status} />
              <Keys status={status} />
              <KeyboardHelp />
            </div>
          )}
      </Loaded>
      {choosingSleep && status && <SleepDialog status={status} onClose={() => setChoosingSleep(false)} />}
      {typing && <TextEntry typed={status?.screen.typed ?? ""} onClose={() => setTyping(false)} />}
    </Page>
  );
}
