import type { JSX } from "preact";
import { useRef } from "preact/hooks";
import { t } from "../lib/i18n.ts";
import { IconButton } from "./button.tsx";
import { toast } from "./toast.tsx";

async function copy(input: HTMLInputElement): Promise<void> {
  input.focus();
  input.setSelectionRange(0, input.value.length);
  // Plain HTTP has no clipboard API.
  const copied = await navigator.clipboard?.writeText(input.value).then(() => true, () => false) ||
    document.execCommand("copy");
  toast(copied ? t("Copied") : t("The address is selected. Copy it with your browser’s menu."));
}

/** An address to be pasted into another program. */
export function CopyField({ label, value }: { label: string; value: string }): JSX.Element {
  const input = useRef<HTMLInputElement>(null);
  return (
    <div class="inline-form">
      <label class="field">
        <span>{label}</span>
        <input ref={input} class="address" readOnly value={value} onFocus={() => input.current!.select()} />
      </label>
      <IconButton icon="copy" label={t("Copy: {label}", { label })} onClick={() => copy(input.current!)} />
    </div>
  );
}
