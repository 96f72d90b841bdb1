import type { JSX } from "preact";
import { useMemo, useState } from "preact/hooks";
import type { NetworkTuner, ReceptionKind, ScanTarget, SetupResult } from "../../../../commands/api_types.ts";
import { Button } from "../../components/button.tsx";
import { Segmented } from "../../components/controls.tsx";
import { ErrorNotice, Form } from "../../components/form.tsx";
import { Section } from "../../components/page.tsx";
import { Loaded } from "../../components/states.tsx";
import { call } from "../../lib/client.ts";
import { LOCALE, t, tn } from "../../lib/i18n.ts";
import { useCommand } from "../../lib/live.ts";
import { TablePicker } from "./table_picker.tsx";

/** The start of the names of each kind's delivery systems. */
const SYSTEMS: [ReceptionKind, RegExp][] = [["terrestrial", /^(DVB-?T|ATSC|ISDB-?T)/], ["cable", /^DVB-?C/], [
  "satellite",
  /^DVB-?S/,
]];

/** A language's region says little where people browse in American English, so the time zone comes first. */
function guessCountry({ countries, likelyCountry }: SetupResult): string {
  const { timeZone } = new Intl.DateTimeFormat().resolvedOptions();
  const isHere = (region: string): boolean =>
    (new Intl.Locale("und", { region }) as { getTimeZones?(): string[] }).getTimeZones?.().includes(
      timeZone,
    ) ?? false;
  const guesses = [countries.find(isHere), new Intl.Locale(navigator.language).region, likelyCountry];
  return guesses.find((code) => code && countries.includes(code)) ?? "";
}

function CountryPicker(
  { countries, value, onChange }: { countries: string[]; value: string; onChange(code: string): void },
): JSX.Element {
  const named = useMemo(() => {
    const names = new Intl.DisplayNames(LOCALE, { type: "region" });
    return countries.map((code) => [code, names.of(code) ?? code]).sort((a, b) =>
      a[1].localeCompare(b[1], LOCALE)
    );
  }, [countries]);
  return (
    <label class="field">
      <span>{t("Country")}</span>
      <select required value={value} onChange={(event) => onChange(event.currentTarget.value)}>
        <option value="">{t("Choose…")}</option>
        {named.map(([code, name]) => <option key={code} value={code}>{name}</option>)}
      </select>
    </label>
  );
}

interface ReceptionProps {
  setup: SetupResult;
  /** Undefined for the box's own tuners. */
  device: NetworkTuner | undefined;
  onStart(target: ScanTarget): Promise<void>;
}

function Reception({ setup, device, onStart }: ReceptionProps): JSX.Element {
  const possible = device
    ? SYSTEMS.filter(([, start]) => device.systems.some((system) => start.test(system))).map(([kind]) => kind)
    : setup.receptions;
  const [chosen, setReception] = useState<ReceptionKind>();
  const reception = chosen ?? possible[0] ?? "terrestrial";
  const [country, setCountry] = useState(() => guessCountry(setup));
  const [table, setTable] = useState("");
  const satellites = setup.tables.filter((each) => each.reception === "satellite");
  const hasOwnChannels = device?.protocol === "hdhomerun";

  async function start(): Promise<void> {
    if (device) await call("tuner", { address: device.address });
    const where = reception === "satellite" ? { table } : { country, reception };
    await onStart(hasOwnChannels ? { device: device.id } : { ...where, device: device?.id });
  }
  const options: { value: ReceptionKind; label: string }[] = [
    { value: "terrestrial", label: t("Aerial") },
    { value: "cable", label: t("Cable") },
    { value: "satellite", label: t("Satellite") },
  ];
  return (
    <Form onSubmit={start}>
      {hasOwnChannels ? <p>{t("This tuner finds its channels by itself, and Yagi takes them over.")}</p> : (
        <>
          <Segmented<ReceptionKind>
            label={t("Reception")}
            value={reception}
            options={options}
            onChange={setReception}
          />
          {reception === "satellite"
            ? <TablePicker tables={satellites} label={t("Satellite")} value={table} onChange={setTable} />
            : <CountryPicker countries={setup.countries} value={country} onChange={setCountry} />}
        </>
      )}
      {setup.channels > 0 && (
        <p class="quiet small">
          {t("A scan replaces the channels of the last one, and stops what the television is showing.")}
        </p>
      )}
      <Button
        kind="primary"
        type="submit"
        disabled={!hasOwnChannels && reception === "satellite" && !satellites.length}
      >
        {t("Start the scan")}
      </Button>
    </Form>
  );
}

function TunerByAddress({ onFound }: { onFound(device: NetworkTuner): void }): JSX.Element {
  const [address, setAddress] = useState("");
  async function add(): Promise<void> {
    onFound((await call("tuner", { address: address.trim() })).device);
    setAddress("");
  }
  return (
    <Form onSubmit={add} busyText={t("Asking the tuner…")}>
      <div class="inline-form">
        <label class="field">
          <span>{t("SAT>IP or HDHomeRun address")}</span>
          <input
            required
            inputMode="url"
            autocapitalize="off"
            spellcheck={false}
            placeholder="192.168.1.20"
            value={address}
            onInput={(event) => setAddress(event.currentTarget.value)}
          />
        </label>
        <Button type="submit">{t("Add")}</Button>
      </div>
    </Form>
  );
}

export function ScanForm({ onStart }: Pick<ReceptionProps, "onStart">): JSX.Element {
  const setup = useCommand("setup", {});
  const local = useCommand("sources", { network: false });
  const search = useCommand("sources", { network: true });
  const [typed, setTyped] = useState<NetworkTuner[]>([]);
  const [chosenId, setChosenId] = useState<string>();
  const localTuners = local.data?.localTuners ?? 0;
  const devices = [
    ...new Map([...search.data?.devices ?? [], ...typed].map((each) => [each.id, each])).values(),
  ];
  const choices = [
    ...localTuners ? [{ id: "", name: t("In this box"), tuners: localTuners }] : [],
    ...devices,
  ];
  const id = chosenId ?? choices[0]?.id;
  const onFound = (device: NetworkTuner): void => {
    setTyped([...typed, device]);
    setChosenId(device.id);
  };
  return (
    <div class="stack">
      <Section title={t("Tuner")}>
        <div class="card stack">
          {choices.length > 0 && (
            <div role="radiogroup" aria-label={t("Tuner")}>
              {choices.map((each) => (
                <label class="tuner-choice" key={each.id}>
                  <input
                    type="radio"
                    name="tuner"
                    checked={each.id === id}
                    onChange={() => setChosenId(each.id)}
                  />
                  <span class="row-main">
                    <span class="row-title">{each.name}</span>
                    <span class="row-detail">{tn("{count} tuner", "{count} tuners", each.tuners)}</span>
                  </span>
                </label>
              ))}
            </div>
          )}
          {search.error ? <ErrorNotice error={search.error} /> : (
            <div class="tuner-search">
              <span class="quiet" role="status">
                {search.loading
                  ? t("Looking for tuners on the network…")
                  : !choices.length && t("No tuner was found. Plug one in, or type its address.")}
              </span>
              {!search.loading && (
                <Button
                  kind="quiet"
                  icon="refresh"
                  onClick={() => Promise.all([local.reload(), search.reload()])}
                >
                  {t("Look again")}
                </Button>
              )}
            </div>
          )}
          <TunerByAddress onFound={onFound} />
        </div>
      </Section>
      {id !== undefined && (
        <Section title={t("Reception")}>
          <div class="card">
            <Loaded query={setup}>
              {(data) => (
                <Reception
                  setup={data}
                  device={devices.find((each) => each.id === id)}
                  onStart={onStart}
                />
              )}
            </Loaded>
          </div>
        </Section>
      )}
    </div>
  );
}
