import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";
import { CommandError } from "../lib/client.ts";
import { describeError } from "../lib/errors.ts";
import { t } from "../lib/i18n.ts";

/** A failure in words, with the box's own sentence as the detail. With `needsTuner`, "busy" is about one. */
export function ErrorNotice({ error, needsTuner }: { error: unknown; needsTuner?: boolean }): JSX.Element {
  const { text, detail } = describeError(error);
  const lacksTuner = needsTuner && error instanceof CommandError && error.code === "busy";
  return (
    <div class="notice danger stack" role="alert">
      <p>{lacksTuner ? t("No tuner is free.") : text}</p>
      {detail && <p class="small" lang="en">{detail}</p>}
    </div>
  );
}

interface Props {
  onSubmit(): Promise<void>;
  /** Shown while `onSubmit` runs. */
  busyText?: string;
  children: ComponentChildren;
}

/** It is submitted once at a time, and a failure stays under its fields, which keep what was typed. */
export function Form({ onSubmit, busyText, children }: Props): JSX.Element {
  const [isBusy, setBusy] = useState(false);
  const [error, setError] = useState<unknown>();
  function submit(event: Event): void {
    event.preventDefault();
    if (isBusy) return;
    setBusy(true);
    setError(undefined);
    onSubmit().catch(setError).finally(() => setBusy(false));
  }
  return (
    <form class="stack" onSubmit={submit} aria-busy={isBusy}>
      {children}
      {isBusy && busyText && <p class="quiet" role="status">{busyText}</p>}
      {error !== undefined && <ErrorNotice error={error} />}
    </form>
  );
}
