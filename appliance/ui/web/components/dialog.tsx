import type { ComponentChildren, JSX } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";
import { t } from "../lib/i18n.ts";
import { Store, useStore } from "../lib/store.ts";
import { Button, IconButton } from "./button.tsx";
import { ToastRegion } from "./toast.tsx";

export interface DialogProps {
  title: string;
  onClose(): void;
  children?: ComponentChildren;
}

/** Open for as long as it is rendered. On a phone it is a sheet at the bottom. */
export function Dialog({ title, onClose, children }: DialogProps): JSX.Element {
  const element = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  useLayoutEffect(() => {
    const dialog = element.current!;
    const opener = document.activeElement as HTMLElement | null;
    dialog.showModal();
    return () => (dialog.close(), opener?.focus({ preventScroll: true }));
  }, []);
  return (
    <dialog
      ref={element}
      aria-labelledby={titleId}
      onCancel={(event) => (event.preventDefault(), onClose())}
      onClick={(event) => event.target === element.current && onClose()}
    >
      <div class="dialog-body stack">
        <div class="dialog-header">
          <h2 id={titleId} dir="auto">{title}</h2>
          <IconButton icon="close" label={t("Close")} onClick={onClose} />
        </div>
        {children}
      </div>
      <ToastRegion />
    </dialog>
  );
}

export interface Question {
  title: string;
  text?: string;
  /** The label of the button that agrees: a verb. */
  action: string;
  danger?: boolean;
}

const pending = new Store<Question & { answer(agreed: boolean): void } | undefined>(undefined);

export function confirm(question: Question): Promise<boolean> {
  pending.value?.answer(false);
  return new Promise((resolve) =>
    pending.set({ ...question, answer: (agreed) => (pending.set(undefined), resolve(agreed)) })
  );
}

export function ConfirmDialog(): JSX.Element | null {
  const question = useStore(pending);
  if (!question) return null;
  const { title, text, action, danger, answer } = question;
  return (
    <Dialog title={title} onClose={() => answer(false)}>
      {text && <p class="quiet dialog-text">{text}</p>}
      <div class="dialog-actions">
        <Button onClick={() => answer(false)}>{t("Cancel")}</Button>
        <Button kind={danger ? "danger" : "primary"} onClick={() => answer(true)}>{action}</Button>
      </div>
    </Dialog>
  );
}
