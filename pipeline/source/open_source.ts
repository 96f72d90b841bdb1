import { FileSource } from "./file_source.ts";
import type { OpenSource, Source } from "./source.ts";
import { TunerSource } from "./tuner_source.ts";

/** A signal on the eventfd `wakeFd` ends any wait in `read`. */
export function openSource(source: Source, wakeFd?: number): OpenSource {
  switch (source.kind) {
    case "file":
      return new FileSource(source.path, wakeFd);
    case "stdin":
      return new FileSource(null, wakeFd);
    case "tuner":
      return new TunerSource(source.tuning, source.adapter, wakeFd);
  }
}
