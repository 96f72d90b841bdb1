// The remote's keys: pressed, held, or typed on a keyboard.
import type { ComponentChildren, JSX } from "preact";
import { useEffect, useLayoutEffect, useRef } from "preact/hooks";
import { Icon, type IconName } from "../../components/icon.tsx";
import { attempt } from "../../components/toast.tsx";
import { call } from "../../lib/client.ts";

const REPEAT_DELAY_MS = 450;
const REPEAT_INTERVAL_MS = 130;
/** A key's answer may wait for a tuner, which the next key must not. */
const ORDER_TIMEOUT_MS = 250;

const REPEATING = new Set([
  "up",
  "down",
  "left",
  "right",
  "volumeup",
  "volumedown",
  "channelup",
  "channeldown",
]);

const KEYBOARD: Record<string, string> = {
  ArrowUp: "up",
  ArrowDown: "down",
  ArrowLeft: "left",
  ArrowRight: "right",
  Enter: "ok",
  Backspace: "back",
  Escape: "back",
  PageUp: "channelup",
  PageDown: "channeldown",
  "+": "volumeup",
  "=": "volumeup",
  "-": "volumedown",
  " ": "pause",
  m: "mute",
  g: "guide",
  i: "info",
};

let previous: Promise<unknown> = Promise.resolve();
let unanswered = 0;

/** Requests may overtake each other, so each waits for the one before. */
function press(key: string): void {
  unanswered++;
  previous = previous.then(() =>
    Promise.race([
      attempt(() => call("key", { key })).finally(() => unanswered--),
      new Promise((resolve) => setTimeout(resolve, ORDER_TIMEOUT_MS)),
    ])
  );
}

/** Repeats do not queue up, so the television stops when the finger is lifted. */
function repeat(key: string): void {
  if (REPEATING.has(key) && unanswered === 0) press(key);
}

export interface KeyProps {
  /** As the command "key" takes it. */
  name: string;
  /** Needed unless the key shows its name as text. */
  label?: string;
  icon?: IconName;
  pressed?: boolean;
  children?: ComponentChildren;
}

export function Key({ name, label, icon, pressed, children }: KeyProps): JSX.Element {
  const hold =
    useRef<{ timer?: ReturnType<typeof setTimeout>; repeated: boolean }>({ repeated: false }).current;
  const release = (): void => clearTimeout(hold.timer);
  const repeatAfter = (delayMs: number): void => {
    release();
    hold.timer = setTimeout(() => {
      hold.repeated = true;
      repeat(name);
      repeatAfter(REPEAT_INTERVAL_MS);
    }, delayMs);
  };
  useEffect(() => release, []);
  // A press counts at the click, so that a finger that scrolls the page presses nothing.
  return (
    <button
      type="button"
      class={`key key-${name}`}
      aria-label={label}
      title={label}
      aria-pressed={pressed}
      onPointerDown={({ button }) => {
        hold.repeated = false;
        if (button === 0 && REPEATING.has(name)) repeatAfter(REPEAT_DELAY_MS);
      }}
      onPointerUp={release}
      onPointerLeave={release}
      onPointerCancel={release}
      onContextMenu={(event) => event.preventDefault()}
      // Otherwise Enter would press this key again, and not OK.
      onMouseDown={(event) => event.preventDefault()}
      onClick={({ detail }) => {
        if (hold.repeated && detail > 0) return;
        navigator.vibrate?.(8);
        press(name);
      }}
    >
      {icon && <Icon name={icon} />}
      {children}
    </button>
  );
}

/** Makes the computer's keyboard a remote, except for the keys that the focused control needs. */
export function useKeyboardAsRemote(): void {
  useLayoutEffect(() => {
    const onKeyDown = (event: KeyboardEvent): void => {
      const key = /^\d$/.test(event.key) ? event.key : KEYBOARD[event.key];
      const taken = event.key === "Enter" || event.key === " " ? "dialog, input, a, button" : "dialog, input";
      if (
        !key || event.ctrlKey || event.altKey || event.metaKey || (event.target as Element).closest(taken)
      ) return;
      event.preventDefault();
      if (event.repeat) repeat(key);
      else press(key);
    };
    addEventListener("keydown", onKeyDown);
    return () => removeEventListener("keydown", onKeyDown);
  }, []);
}
