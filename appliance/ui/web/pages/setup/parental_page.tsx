import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { ApiArguments, ParentalResult } from "../../../../commands/api_types.ts";
import { Button, IconButton } from "../../components/button.tsx";
import { ChannelPicker } from "../../components/channel_picker.tsx";
import { confirm } from "../../components/dialog.tsx";
import { Form } from "../../components/form.tsx";
import { Page, Section } from "../../components/page.tsx";
import { PinField, PinForm } from "../../components/pin_dialog.tsx";
import { Loaded } from "../../components/states.tsx";
import { attempt, toast } from "../../components/toast.tsx";
import { call } from "../../lib/client.ts";
import { t, tn } from "../../lib/i18n.ts";
import { useCommand } from "../../lib/live.ts";
import { href } from "../../lib/router.ts";

const AGE_LIMITS = [...Array(18).keys()];

interface RulesProps {
  rules: ParentalResult;
  pin: string;
  change(args: ApiArguments<"pin">): Promise<unknown>;
}

function NewPin({ pin, onSet }: { pin?: string; onSet(pin: string): void }): JSX.Element {
  const [newPin, setNewPin] = useState("");
  const [repeated, setRepeated] = useState("");
  async function submit(): Promise<void> {
    setNewPin("");
    setRepeated("");
    if (newPin !== repeated) return toast(t("The two PINs were not the same."), { kind: "danger" });
    await call("pin", { action: "set", pin, newPin });
    toast(t("The PIN is set."));
    onSet(newPin);
  }
  return (
    <div class="card">
      <Form onSubmit={submit}>
        <PinField label={t("Choose a new PIN")} value={newPin} onChange={setNewPin} />
        <PinField label={t("Enter the new PIN again")} value={repeated} onChange={setRepeated} />
        <div class="cluster">
          <Button kind="primary" type="submit">{t("Set the PIN")}</Button>
        </div>
      </Form>
    </div>
  );
}

function AgeLimit({ rules, pin, change }: RulesProps): JSX.Element {
  return (
    <div class="card stack">
      <label class="field">
        <span>{t("Age limit")}</span>
        <select
          value={rules.maxAge ?? ""}
          onChange={({ currentTarget: { value } }) =>
            change({ action: "age", pin, maxAge: value ? Number(value) : null })}
        >
          <option value="">{t("No limit")}</option>
          {AGE_LIMITS.map((age) => (
            <option key={age} value={age}>{tn("{count} year", "{count} years", age)}</option>
          ))}
        </select>
      </label>
      <p class="quiet small">
        {t("Programmes and recordings for older viewers need the PIN. Those with no rating do not.")}
      </p>
    </div>
  );
}

function LockedChannels({ rules, pin, change }: RulesProps): JSX.Element {
  const [channel, setChannel] = useState<number | null>(null);
  return (
    <Section title={t("Locked channels")}>
      {rules.channels.length > 0 && (
        <ul class="list">
          {rules.channels.map(({ id, number, name }) => (
            <li class="row" key={id}>
              <span class="channel-number numeric">{number}</span>
              <bdi class="row-main row-title">{name}</bdi>
              <IconButton
                icon="close"
                label={t("Remove the lock of {name}", { name })}
                onClick={() => change({ action: "unlock", pin, channel: id })}
              />
            </li>
          ))}
        </ul>
      )}
      <div class="card stack">
        <ChannelPicker value={channel} onChange={setChannel} />
        <div class="cluster">
          <Button
            icon="lock"
            disabled={channel === null}
            onClick={() => change({ action: "lock", pin, channel: channel! })}
          >
            {t("Lock with the PIN")}
          </Button>
        </div>
      </div>
    </Section>
  );
}

/** It holds the PIN for as long as it is open. */
export function ParentalPage(): JSX.Element {
  const query = useCommand("parental", {}, { on: ["parental", "channels"] });
  const [pin, setPin] = useState<string>();
  const change: RulesProps["change"] = (args) => attempt(() => call("pin", args)).finally(query.reload);
  async function check(tried: string): Promise<void> {
    await call("pin", { action: "check", pin: tried });
    setPin(tried);
  }
  async function remove(): Promise<void> {
    if (!await confirm({ title: t("Remove the PIN?"), action: t("Remove it and all locks"), danger: true })) {
      return;
    }
    if (await change({ action: "remove", pin: pin! })) setPin(undefined);
  }
  async function lockAgain(): Promise<void> {
    if (await attempt(() => call("lock"))) toast(t("The television and all devices need the PIN again."));
  }
  return (
    <Page title={t("Parental control")} back={href("setup")}>
      <Loaded query={query}>
        {(rules) =>
          !rules.hasPin
            ? (
              <>
                <p class="quiet">{t("A PIN of four digits locks channels, and programmes above an age.")}</p>
                <NewPin onSet={(newPin) => (setPin(newPin), query.reload())} />
              </>
            )
            : (
              <>
                {pin === undefined
                  ? (
                    <div class="card">
                      <PinForm action={t("Change the locks")} onSubmit={check} />
                    </div>
                  )
                  : (
                    <>
                      <AgeLimit rules={rules} pin={pin} change={change} />
                      <LockedChannels rules={rules} pin={pin} change={change} />
                      <Section title={t("Change the PIN")}>
                        <NewPin pin={pin} onSet={setPin} />
                      </Section>
                    </>
                  )}
                <div class="cluster">
                  <Button icon="lock" onClick={lockAgain}>{t("Lock again now")}</Button>
                  {pin !== undefined && (
                    <Button kind="danger" icon="trash" onClick={remove}>{t("Remove the PIN")}</Button>
                  )}
                </div>
              </>
            )}
      </Loaded>
    </Page>
  );
}
