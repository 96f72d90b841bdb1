import type { ComponentChildren, JSX } from "preact";
import { useEffect, useId, useLayoutEffect, useRef } from "preact/hooks";
import { t } from "../lib/i18n.ts";
import { route } from "../lib/router.ts";
import { IconButton } from "./button.tsx";
import { ThemeButton } from "./theme_button.tsx";

export interface PageFrameProps {
  title: string;
  /** Where the arrow before the title leads. */
  back?: string;
  actions?: ComponentChildren;
  class?: string;
  children?: ComponentChildren;
}

let focusedRoute = route.value;

export function Page({ title, back, actions, children, ...props }: PageFrameProps): JSX.Element {
  const heading = useRef<HTMLHeadingElement>(null);
  useEffect(() => void (document.title = t("{page} – Yagi", { page: title })), [title]);
  // A screen reader starts each new page at its heading, as it would after a real page load.
  useLayoutEffect(() => {
    if (focusedRoute === route.value) return;
    focusedRoute = route.value;
    heading.current!.focus();
  }, [title]);
  return (
    <div class={`page ${props.class ?? ""}`}>
      <header class="page-header">
        {back && <IconButton icon="left" label={t("Back")} href={back} />}
        <h1 ref={heading} tabIndex={-1} dir="auto">{title}</h1>
        {actions}
        {!back && <ThemeButton />}
      </header>
      {children}
    </div>
  );
}

export function Section({ title, children }: { title: string; children?: ComponentChildren }): JSX.Element {
  const id = useId();
  return (
    <section class="section" aria-labelledby={id}>
      <h2 id={id}>{title}</h2>
      {children}
    </section>
  );
}
