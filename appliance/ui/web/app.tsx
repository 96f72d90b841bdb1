// The frame around every page: navigation, and the state of the connection.
import type { JSX } from "preact";
import { useEffect, useErrorBoundary } from "preact/hooks";
import { Button } from "./components/button.tsx";
import { ConfirmDialog } from "./components/dialog.tsx";
import { Icon } from "./components/icon.tsx";
import { PinDialog } from "./components/pin_dialog.tsx";
import { Empty, Failure, Loading } from "./components/states.tsx";
import { ToastRegion } from "./components/toast.tsx";
import { reconnect, session } from "./lib/event_stream.ts";
import { t } from "./lib/i18n.ts";
import { useBox, useCommand } from "./lib/live.ts";
import { href, navigate, pageInAddress, type PageProps, route } from "./lib/router.ts";
import { useStore } from "./lib/store.ts";
import { type Route, ROUTES } from "./routes.tsx";

/** With more in all, the tabs' labels would touch on a phone. */
const MAX_ROOMY_TAB_LETTERS = 45;

function Navigation({ routes, current }: { routes: Route[]; current: Route }): JSX.Element {
  const letters = routes.map(({ tab }) => tab?.label() ?? "").join("").length;
  return (
    <nav class={`navigation${letters > MAX_ROOMY_TAB_LETTERS ? " crowded" : ""}`} aria-label={t("Pages")}>
      <span class="brand" aria-hidden="true">
        <Icon name="aerial" />Yagi
      </span>
      {routes.map(({ name, tab }) =>
        tab && (
          <a key={name} href={href(name)} aria-current={name === current.name ? "page" : undefined}>
            <Icon name={tab.icon} />
            <span>{tab.label()}</span>
          </a>
        )
      )}
    </nav>
  );
}

function Unpaired(): JSX.Element {
  return (
    <main class="alone">
      <h1 class="visually-hidden">Yagi</h1>
      <div role="alert">
        <Empty
          icon="phone"
          title={t("This device is no longer paired")}
          text={t(
            "Scan a new QR code to pair it again. The television's menu shows one, and so does this command on the box:",
          )}
        >
          <code>yagi pair</code>
          <Button href="/pair">{t("Type a pairing code")}</Button>
        </Empty>
      </div>
    </main>
  );
}

/** A fault in one page leaves the others within reach. */
function GuardedPage({ Component, ...props }: PageProps & Pick<Route, "Component">): JSX.Element {
  const [error, retry] = useErrorBoundary((error) => console.error(error));
  return error ? <Failure error={error} retry={retry} /> : <Component {...props} />;
}

/** A box with no channels opens on its set-up, unless the address names a page. */
function useSetupWhenEmpty(isOnFirstPage: boolean): void {
  const total = useCommand("channels", isOnFirstPage ? { limit: 1 } : undefined).data?.total;
  useEffect(() => {
    // An effect runs after the paint, by when a tap may have chosen a page.
    if (total === 0 && !pageInAddress()) navigate(href("setup"), { replace: true });
  }, [total]);
}

export function App(): JSX.Element {
  const { connection, hasTelevision } = useBox();
  const started = useStore(session) !== undefined;
  const { name, path, query } = useStore(route);
  useSetupWhenEmpty(started && !name);
  if (connection === "unpaired") return <Unpaired />;
  const routes = ROUTES.filter(({ needsTelevision }) => hasTelevision || !needsTelevision);
  const current = routes.find((each) => each.name === name) ?? routes[0];
  return (
    <div class="app">
      {started && <Navigation routes={routes} current={current} />}
      <div class="connection" role="alert">
        {connection === "offline" && (
          <div class="offline">
            <Icon name="offline" />
            <p>{t("Yagi is out of reach. Reconnecting…")}</p>
            <Button kind="quiet" onClick={reconnect}>{t("Try now")}</Button>
          </div>
        )}
      </div>
      <main>
        {started
          ? <GuardedPage key={current.name} Component={current.Component} path={path} query={query} />
          : <Loading />}
      </main>
      <ToastRegion />
      <ConfirmDialog />
      <PinDialog />
    </div>
  );
}
