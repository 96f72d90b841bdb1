import type { SharedStateFor } from "../../threads/shared_state.ts";
import type { Reporter } from "../../threads/messages.ts";
import { SectionTap } from "../../transport/guide/section_tap.ts";

const BATCH_MS = 500;

/** Sends the guide's sections to the main thread while it wants them. An empty batch begins each stream. */
export class SectionReporter {
  #tap: SectionTap | null = null;
  #dueMs = 0;

  constructor(private readonly shared: SharedStateFor<"ingest">, private readonly report: Reporter) {}

  push(bytes: Uint8Array): void {
    if (!this.shared.main.sectionsWanted) {
      this.#tap = null;
      return;
    }
    if (!this.#tap) {
      this.#tap = new SectionTap();
      this.#dueMs = performance.now() + BATCH_MS;
      this.report({ type: "sections", sections: [] });
    }
    this.#tap.push(bytes);
    if (performance.now() >= this.#dueMs) this.flush();
  }

  flush(): void {
    this.#dueMs = performance.now() + BATCH_MS;
    const sections = this.#tap?.take();
    if (sections?.length) this.report({ type: "sections", sections });
  }
}
