import { preference } from "./store.ts";

export const theme = preference("theme", ["system", "light", "dark"] as const);

export function followTheme(): void {
  const systemIsDark = matchMedia("(prefers-color-scheme: dark)");
  const apply = (): void => {
    document.documentElement.dataset.theme = theme.value;
    // The colour of a phone's status bar.
    document.querySelector<HTMLMetaElement>("meta[name=theme-color]")!.content =
      getComputedStyle(document.body).backgroundColor;
  };
  theme.subscribe(apply);
  systemIsDark.addEventListener("change", apply);
  apply();
}
