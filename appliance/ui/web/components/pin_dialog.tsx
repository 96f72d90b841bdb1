// Asks for the parental PIN.
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Status } from "../../../commands/api_types.ts";
import { call } from "../lib/client.ts";
import { t } from "../lib/i18n.ts";
import { Store, useStore } from "../lib/store.ts";
import { Button } from "./button.tsx";
import { Dialog } from "./dialog.tsx";
import { Form } from "./form.tsx";

interface Request {
  television: boolean;
  answer(isUnlocked: boolean): void;
}

const pending = new Store<Request | undefined>(undefined);

/** Unlocks this device or the television. False if the user gives up. */
export function askToUnlock({ television = false } = {}): Promise<boolean> {
  pending.value?.answer(false);
  return new Promise((resolve) =>
    pending.set({ television, answer: (isUnlocked) => (pending.set(undefined), resolve(isUnlocked)) })
  );
}

/** Takes the answer to a change of channel or a replay. True if the television shows it, after the PIN if need be. */
export async function isShown(status: Status | undefined): Promise<boolean> {
  return !!status && (!status.viewer || !status.lock || await askToUnlock({ television: true }));
}

interface FieldProps {
  label: string;
  value: string;
  onChange(pin: string): void;
  autofocus?: boolean;
}

export function PinField(
  { label, value, onChange, autofocus }: FieldProps,
): JSX.Element {
  return (
    <label class="field">
      <span>{label}</span>
      <input
        type="password"
        inputMode="numeric"
        autocomplete="one-time-code"
        pattern="[0-9]{4}"
        title={t("Four digits")}
        maxLength={4}
        required
        autofocus={autofocus}
        value={value}
        onInput={(event) => onChange(event.currentTarget.value)}
      />
    </label>
  );
}

/** The field is emptied after each try. */
export function PinForm(
  { action, onSubmit }: { action: string; onSubmit(pin: string): Promise<void> },
): JSX.Element {
  const [pin, setPin] = useState("");
  return (
    <Form onSubmit={() => onSubmit(pin).finally(() => setPin(""))}>
      <PinField label={t("PIN")} value={pin} onChange={setPin} autofocus />
      <div class="dialog-actions">
        <Button kind="primary" type="submit">{action}</Button>
      </div>
    </Form>
  );
}

export function PinDialog(): JSX.Element | null {
  const request = useStore(pending);
  if (!request) return null;
  const { television, answer } = request;
  const unlock = async (pin: string): Promise<void> => {
    await call("unlock", { pin, television });
    answer(true);
  };
  return (
    <Dialog title={t("Enter the PIN")} onClose={() => answer(false)}>
      <p class="quiet">
        {television
          ? t("It unlocks the television until standby, or for four hours.")
          : t("It unlocks this device for four hours.")}
      </p>
      <PinForm action={t("Unlock")} onSubmit={unlock} />
    </Dialog>
  );
}
