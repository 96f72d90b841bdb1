import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";
import { Icon, type IconName } from "./icon.tsx";

export interface ButtonProps {
  icon?: IconName;
  kind?: "primary" | "danger" | "quiet";
  /** Makes it a link. */
  href?: string;
  download?: string;
  type?: "button" | "submit";
  disabled?: boolean;
  pressed?: boolean;
  /** For screen readers, where the text alone does not say enough. */
  label?: string;
  class?: string;
  /** Until a promise that it returns settles, the button is busy and ignores clicks. */
  onClick?(): unknown;
  children?: ComponentChildren;
}

export function Button(props: ButtonProps): JSX.Element {
  const { icon, kind, href, label, children, onClick } = props;
  const [busy, setBusy] = useState(false);
  const click = (): void => {
    const result = busy ? undefined : onClick?.();
    if (!(result instanceof Promise)) return;
    setBusy(true);
    result.finally(() => setBusy(false));
  };
  const shared = {
    class: ["button", kind, props.class].filter(Boolean).join(" "),
    "aria-label": label,
    title: children ? undefined : label,
    onClick: click,
  };
  const content = <>{icon && <Icon name={icon} />}{children}</>;
  if (href) return <a {...shared} href={href} download={props.download}>{content}</a>;
  return (
    <button
      {...shared}
      type={props.type ?? "button"}
      disabled={props.disabled}
      aria-pressed={props.pressed}
      aria-busy={busy || undefined}
    >
      {content}
    </button>
  );
}

export function IconButton(props: ButtonProps & { icon: IconName; label: string }): JSX.Element {
  return <Button kind="quiet" {...props} class={`icon-button ${props.class ?? ""}`} />;
}
