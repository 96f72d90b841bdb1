// The one place that names the test runner and the assertion library.
export { test } from "node:test";
export { strict as assert } from "node:assert";
