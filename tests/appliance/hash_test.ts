import { createHash } from "node:crypto";
import { sha256 } from "../../appliance/base/hash.ts";
import { assert, test } from "../support/test.ts";

test("digests are those of node:crypto, by which stored keys were made", () => {
  for (const text of ["", "http://a/b?c", "Ειδήσεις 📺", "half \ud83d", "x".repeat(1000)]) {
    for (const form of ["hex", "base64url"]) {
      assert.equal(sha256(text, form), createHash("sha256").update(text).digest(form));
    }
  }
});
