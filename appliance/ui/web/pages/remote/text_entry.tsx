// Types into the television's page from this device's keyboard.
import type { JSX } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { Button } from "../../components/button.tsx";
import { Dialog } from "../../components/dialog.tsx";
import { toastError } from "../../components/toast.tsx";
import { call } from "../../lib/client.ts";
import { t } from "../../lib/i18n.ts";

/** The backspaces and characters that turn one text into the other. A phone's keyboard rewrites whole words. */
function keystrokes(from: string, to: string): string {
  const [old, wanted] = [[...from], [...to]];
  let same = 0;
  while (same < old.length && old[same] === wanted[same]) same++;
  return "\b".repeat(old.length - same) + wanted.slice(same).join("");
}

/** Opens the television's search, unless a page there takes text already. */
async function startTyping(): Promise<void> {
  const status = await call("status");
  if (status.viewer && !status.takesText) await call("show", { page: "search" });
}

async function setTyped(text: string): Promise<void> {
  const status = await call("status");
  const strokes = status.viewer && status.takesText && keystrokes(status.screen.typed ?? "", text);
  if (strokes) await call("type", { text: strokes });
}

export function TextEntry({ typed, onClose }: { typed: string; onClose(): void }): JSX.Element {
  const [text, setText] = useState(typed);
  const input = useRef<HTMLInputElement>(null);
  const queue = useRef(Promise.resolve());
  const enqueue = (step: () => Promise<void>): void =>
    void (queue.current = queue.current.then(step).catch(toastError));
  // Keys that come faster than the box answers are sent together.
  const unsent = useRef<string | undefined>(undefined);
  const change = (value: string): void => {
    setText(unsent.current = value);
    enqueue(async () => {
      const latest = unsent.current;
      unsent.current = undefined;
      if (latest !== undefined) await setTyped(latest);
    });
  };
  useLayoutEffect(() => {
    input.current!.focus();
    enqueue(startTyping);
  }, []);
  return (
    <Dialog title={t("Type on the television")} onClose={onClose}>
      <form class="stack" onSubmit={(event) => (event.preventDefault(), onClose())}>
        <label class="field">
          <span>{t("What you type appears on the screen")}</span>
          <input
            ref={input}
            value={text}
            dir="auto"
            autocomplete="off"
            autocapitalize="off"
            enterkeyhint="done"
            onInput={(event) => change(event.currentTarget.value)}
          />
        </label>
        <Button kind="primary" type="submit">{t("Done")}</Button>
      </form>
    </Dialog>
  );
}
