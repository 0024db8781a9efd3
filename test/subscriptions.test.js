// What a subscriber is told when changes come faster than answers.
import { expect, test } from "vitest";
import { Client } from "../dist/daemon/client.js";
import { Subscriptions } from "../dist/daemon/subscriptions.js";
import { eventually } from "./support/project.js";

test("a report that is outdated at once hands its count and its notes to the next", async () => {
  const reports = [];
  const client = new Client((name, params) => name === "report" && reports.push(params));
  const answers = [
    { output: "old", counts: { filesChecked: 5 }, notes: ["always", "once"] },
    { output: "new", counts: { filesChecked: 1 }, notes: ["always"] },
    { output: "newer", counts: { filesChecked: 2 }, notes: [] },
  ];
  const subscriptions = new Subscriptions(new Set([client]), async () => {
    if (answers.length === 3) subscriptions.wakeAll();
    return answers.shift();
  });
  subscriptions.begin(client, {});
  await eventually(() => reports.length === 1);
  subscriptions.wakeAll();
  await eventually(() => reports.length === 2);
  expect(reports).toEqual([
    { output: "new", counts: { filesChecked: 6 }, notes: ["always", "once"] },
    { output: "newer", counts: { filesChecked: 2 }, notes: [] },
  ]);
});
