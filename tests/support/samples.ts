// Real broadcast captures are other people's, so they live outside the project.
import { test } from "./test.ts";

export const SAMPLES = Deno.env.get("YAGI_SAMPLES") ?? `${import.meta.dirname}/../../../shared/samples`;

function exists(path) {
  try {
    return Deno.statSync(path).isDirectory;
  } catch {
    return false;
  }
}

export const haveSamples = exists(SAMPLES);

/** A test that is reported as ignored when the samples are not there. */
export function sampleTest(name, body) {
  test(name, { skip: !haveSamples }, body);
}
