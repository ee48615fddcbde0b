import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { open, print, runImport, texts } from "./harness.js";

// Google refuses angle brackets in a name, so this one tries an entity.
const NAME = "Bo &amp; Zoë";
const run = runImport(
  "pupils",
  [
    "email,first_name,last_name,org_unit",
    "ana@example.com,Ana,Ruiz,/Year 10",
    `bo@example.com,${NAME},Lind,/Year 9`,
    "cy@example.com,Cy,Marsh,/Year 10",
  ],
  ["--yes", "--create-missing"],
);

test("each slip has its account's password, which the report does not", async () => {
  const page = await open(run, "slips.html");
  const [emails, passwords] = [await texts(page, ".email"), await texts(page, ".password")];
  assert.deepEqual(emails, ["bo@example.com", "ana@example.com", "cy@example.com"]);
  assert.ok((await texts(page, "h3"))[0].startsWith(`${NAME} Lind`));
  const [onFile, report] = ["passwords.csv", "report.html"].map((file) => readFileSync(join(run, file), "utf8"));
  for (const [at, password] of passwords.entries()) {
    assert.ok(onFile.includes(`${emails[at]},${password}`) && !report.includes(password));
  }
});

test("each section prints on a page of its own", async () => {
  assert.equal(await print(await open(run, "slips.html")), 2);
});
