import { askToUnlock } from "../../components/pin_dialog.tsx";

/** A plain link would save the refusal of a locked recording as a file. */
export async function download(id: string): Promise<void> {
  const href = `/recording/${id}.ts?download=1`;
  const answer = await fetch(href, { method: "HEAD" }).catch(() => null);
  if (answer?.status === 403 && !await askToUnlock()) return;
  Object.assign(document.createElement("a"), { href, download: "" }).click();
}
