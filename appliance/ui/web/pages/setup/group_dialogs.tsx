import type { JSX } from "preact";
import { useRef } from "preact/hooks";
import type { ChannelSummary, GroupSummary } from "../../../../commands/api_types.ts";
import { Button } from "../../components/button.tsx";
import { Switch } from "../../components/controls.tsx";
import { confirm, Dialog } from "../../components/dialog.tsx";
import { Form } from "../../components/form.tsx";
import { attempt } from "../../components/toast.tsx";
import { call } from "../../lib/client.ts";
import { t } from "../../lib/i18n.ts";
import { useCommand } from "../../lib/live.ts";

const MAX_NAME_CHARACTERS = 40;

interface NameProps {
  label: string;
  action: string;
  name?: string;
  onSubmit(name: string): Promise<unknown>;
}

function NameForm({ label, action, name = "", onSubmit }: NameProps): JSX.Element {
  const field = useRef<HTMLInputElement>(null);
  async function submit(): Promise<void> {
    const input = field.current!;
    await onSubmit(input.value);
    input.value = name;
  }
  return (
    <Form onSubmit={submit}>
      <div class="inline-form">
        <label class="field">
          <span>{label}</span>
          <input ref={field} required maxLength={MAX_NAME_CHARACTERS} defaultValue={name} />
        </label>
        <Button kind="primary" type="submit">{action}</Button>
      </div>
    </Form>
  );
}

/** Which of the user's groups a channel is in. */
export function MembershipDialog(
  { channel, onClose }: { channel: ChannelSummary; onClose(): void },
): JSX.Element {
  const query = useCommand("groups", { channel: channel.number }, { on: ["channels"] });
  const { groups = [], memberOf = [] } = query.data ?? {};
  const change = (group: string, isMember: boolean): Promise<unknown> =>
    call("group", { action: isMember ? "add" : "remove", group, channel: channel.number }).then(query.reload);
  return (
    <Dialog title={t("Groups of {name}", { name: channel.name })} onClose={onClose}>
      {groups.filter(({ kind }) => kind === "own").map(({ id, name }) => (
        <Switch
          key={id}
          label={name}
          checked={memberOf.includes(id)}
          onChange={(on) => attempt(() => change(id, on))}
        />
      ))}
      <NameForm
        label={t("New group")}
        action={t("Create")}
        onSubmit={async (name) => change((await call("group", { action: "create", name })).group, true)}
      />
    </Dialog>
  );
}

interface GroupProps {
  /** None for a new one. */
  group?: GroupSummary;
  /** With the group that is to be shown afterwards, if that is another. */
  onClose(id?: string): void;
}

export function GroupDialog({ group, onClose }: GroupProps): JSX.Element {
  async function remove({ id, name }: GroupSummary): Promise<void> {
    const question = {
      title: t("Delete the group “{name}”?", { name }),
      text: t("Its channels stay in the channel list."),
      action: t("Delete"),
      danger: true,
    };
    if (await confirm(question) && await attempt(() => call("group", { action: "delete", group: id }))) {
      onClose("all");
    }
  }
  const save = (name: string): Promise<{ group: string }> =>
    call("group", group ? { action: "rename", group: group.id, name } : { action: "create", name });
  return (
    <Dialog title={group?.name ?? t("New group")} onClose={() => onClose()}>
      <NameForm
        label={t("Name")}
        action={group ? t("Rename") : t("Create")}
        name={group?.name}
        onSubmit={async (name) => onClose((await save(name)).group)}
      />
      {group && (
        <Button kind="danger" icon="trash" onClick={() => remove(group)}>{t("Delete the group")}</Button>
      )}
    </Dialog>
  );
}
