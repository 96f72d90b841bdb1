import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";
import { describeError } from "../lib/errors.ts";

/** A failure in words, with the box's own sentence as the detail. */
export function ErrorNotice({ error }: { error: unknown }): JSX.Element {
  const { text, detail } = describeError(error);
  return (
    <div class="notice danger stack" role="alert">
      <p>{text}</p>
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
