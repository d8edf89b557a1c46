import assert from "node:assert/strict";
import { test } from "node:test";

import { layerNamed, sameName } from "/static/lopa/names.js";

const nowhere = () => false;

test("spellings of one tag are one name, but a separator between digits counts", () => {
  assert.ok(sameName("psv 101", "PSV–101"));
  assert.ok(!sameName("PT-101-1", "PT-1011"));
});

test("a tag means its layer anywhere, and plain words only within the scenario", () => {
  const layers = [
    { id: "psv", name: "PSV-101" },
    { id: "alarm", name: "Alarm 1" },
  ];
  assert.equal(layerNamed("psv101", layers, nowhere)?.id, "psv");
  assert.equal(layerNamed("Alarm 1", layers, nowhere), undefined);
  assert.equal(layerNamed("alarm 1", layers, () => true)?.id, "alarm");
});

test("the installed layer is meant before one that is removed", () => {
  const layers = [
    { id: "old", name: "PSV-101", state: "removed" },
    { id: "new", name: "PSV-101", state: "installed" },
  ];
  assert.equal(layerNamed("PSV-101", layers, nowhere)?.id, "new");
});
