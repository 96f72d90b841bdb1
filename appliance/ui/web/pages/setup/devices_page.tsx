import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { systemOfBrowser } from "../../../../base/browser_names.ts";
import type { TokenSummary } from "../../../../commands/api_types.ts";
import { Button, IconButton } from "../../components/button.tsx";
import { CopyField } from "../../components/copy_field.tsx";
import { confirm, Dialog } from "../../components/dialog.tsx";
import { Form } from "../../components/form.tsx";
import { Icon } from "../../components/icon.tsx";
import { Page, Section } from "../../components/page.tsx";
import { Loaded } from "../../components/states.tsx";
import { attempt } from "../../components/toast.tsx";
import { call } from "../../lib/client.ts";
import { formatDayAndTime } from "../../lib/format.ts";
import { t } from "../../lib/i18n.ts";
import { useCommand } from "../../lib/live.ts";
import { href } from "../../lib/router.ts";

/** ISO/IEC 18004 asks for this much white around a code. */
const QUIET_ZONE_MODULES = 4;

function QrCode({ modules }: { modules: boolean[][] }): JSX.Element {
  const path = modules.flatMap((row, y) => row.map((isDark, x) => isDark ? `M${x} ${y}h1v1h-1z` : "")).join(
    "",
  );
  return (
    <svg
      class="qr-code"
      role="img"
      aria-label={t("QR code for pairing")}
      viewBox={`0 0 ${modules.length} ${modules.length}`}
    >
      <path d={path} />
    </svg>
  );
}

function PairDialog({ onClose }: { onClose(): void }): JSX.Element {
  const [name, setName] = useState("");
  const [code, setCode] = useState<{ url: string; modules: boolean[][] }>();
  async function pair(): Promise<void> {
    const { encode } = await import("uqr");
    const { web } = await call("pair", { name: name.trim() || undefined });
    setCode({ url: web, modules: encode(web, { ecc: "M", border: QUIET_ZONE_MODULES }).data });
  }
  return (
    <Dialog title={t("Pair another device")} onClose={onClose}>
      {code
        ? (
          <>
            <QrCode modules={code.modules} />
            <p role="status">
              {t(
                "Scan this with the other device’s camera, or open the address on it. Whoever has it can control Yagi.",
              )}
            </p>
            <CopyField label={t("Pairing address")} value={code.url} />
          </>
        )
        : (
          <Form onSubmit={pair}>
            <label class="field">
              <span>{t("A name for it (optional)")}</span>
              <input value={name} maxLength={60} onInput={(event) => setName(event.currentTarget.value)} />
            </label>
            <Button kind="primary" type="submit">{t("Show the code")}</Button>
          </Form>
        )}
    </Dialog>
  );
}

function TokenRow({ token, reload }: { token: TokenSummary; reload(): unknown }): JSX.Element {
  const { id, role, current, createdMs, lastUsedMs } = token;
  const system = systemOfBrowser(token.name);
  const name = system
    ? t("{system} browser", { system })
    : token.name ?? t("Paired: {time}", { time: formatDayAndTime(createdMs) });
  async function revoke(): Promise<void> {
    const text = current
      ? t("This is the device that you are using. You will have to pair it again.")
      : t("It is locked out at once, and whatever it is watching stops.");
    if (!await confirm({ title: t("Revoke “{name}”?", { name }), text, action: t("Revoke"), danger: true })) {
      return;
    }
    await attempt(() => call("revoke", { id }));
    reload();
  }
  return (
    <li class="row">
      <Icon name={role === "control" ? "phone" : "television"} />
      <div class="row-main">
        <span class="row-title">{name}</span>
        <span class="row-detail">
          {lastUsedMs === null
            ? t("Never used")
            : t("Last used: {time}", { time: formatDayAndTime(lastUsedMs) })}
        </span>
        {current && <span class="badge good">{t("This device")}</span>}
      </div>
      <div class="row-actions">
        <IconButton icon="trash" label={t("Revoke “{name}”", { name })} onClick={revoke} />
      </div>
    </li>
  );
}

export function DevicesPage(): JSX.Element {
  const query = useCommand("tokens", {}, { everyMs: 5000 });
  const [isPairing, setPairing] = useState(false);
  const section = (title: string, tokens: TokenSummary[]): JSX.Element | false =>
    tokens.length > 0 && (
      <Section title={title}>
        <ul class="list">
          {tokens.map((token) => <TokenRow key={token.id} token={token} reload={query.reload} />)}
        </ul>
      </Section>
    );
  return (
    <Page title={t("Paired devices")} back={href("setup")}>
      <div class="cluster">
        <Button kind="primary" icon="plus" onClick={() => setPairing(true)}>
          {t("Pair another device")}
        </Button>
      </div>
      <Loaded query={query}>
        {({ tokens }) => (
          <>
            {section(t("Can control Yagi"), tokens.filter(({ role }) => role === "control"))}
            {section(t("Can only watch"), tokens.filter(({ role }) => role === "watch"))}
          </>
        )}
      </Loaded>
      {isPairing && <PairDialog onClose={() => (setPairing(false), query.reload())} />}
    </Page>
  );
}
