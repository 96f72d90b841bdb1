import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { describeError } from "../lib/errors.ts";
import { t } from "../lib/i18n.ts";
import { Store, useStore } from "../lib/store.ts";
import { Button, IconButton } from "./button.tsx";
import { Icon } from "./icon.tsx";

export interface ToastOptions {
  detail?: string;
  kind?: "good" | "warning" | "danger";
  action?: { label: string; run(): unknown };
}

type Message = ToastOptions & { id: number; text: string };

const SHORT_MS = 4000;
const LONG_MS = 10_000;

const current = new Store<Message | undefined>(undefined);
let lastId = 0;

/** Replaces the one before. */
export function toast(text: string, options: ToastOptions = {}): void {
  current.set({ ...options, text, id: ++lastId });
}

export function toastError(error: unknown): void {
  const { text, detail } = describeError(error);
  toast(text, { detail, kind: "danger" });
}

/** Gives undefined, and tells the user why, if `run` fails. */
export async function attempt<Value>(run: () => Promise<Value>): Promise<Value | undefined> {
  try {
    return await run();
  } catch (error) {
    toastError(error);
  }
}

function Toast({ text, detail, kind = "good", action }: Message): JSX.Element {
  const [held, setHeld] = useState(false);
  const dismiss = (): void => current.set(undefined);
  useEffect(() => {
    if (held) return;
    const timer = setTimeout(dismiss, action || detail ? LONG_MS : SHORT_MS);
    return () => clearTimeout(timer);
  }, [held]);
  return (
    <div
      class={`toast ${kind}`}
      onPointerMove={() => setHeld(true)}
      onPointerLeave={() => setHeld(false)}
      onFocusIn={() => setHeld(true)}
      onFocusOut={() => setHeld(false)}
    >
      <Icon name={kind === "good" ? "check" : "warning"} />
      <div class="row-main">
        <p>{text}</p>
        {detail && <p class="small quiet">{detail}</p>}
      </div>
      {action && <Button onClick={() => (dismiss(), action.run())}>{action.label}</Button>}
      <IconButton icon="close" label={t("Dismiss")} onClick={dismiss} />
    </div>
  );
}

/** The page behind a modal dialog is inert, so only the region that is on top shows the toast. */
const regions = new Store<object[]>([]);

export function ToastRegion(): JSX.Element {
  const [self] = useState({});
  useEffect(() => {
    regions.set([...regions.value, self]);
    return () => regions.set(regions.value.filter((region) => region !== self));
  }, []);
  const message = useStore(current);
  const onTop = useStore(regions).at(-1) === self;
  return <div class="toasts" role="status">{message && onTop && <Toast key={message.id} {...message} />}
  </div>;
}
