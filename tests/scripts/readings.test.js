import assert from "node:assert/strict";
import test from "node:test";
import { parseReading } from "../../apps/sis/static/sis/procedures/judging.js";

test("a reading is read as people type it", () => {
  const typed = { "12.5": 12.5, " 12,5 barg": 12.5, "−0,125": -0.125, "1.200": 1.2, ".5": 0.5, "1e-2": 0.01, 0: 0 };
  for (const [text, value] of Object.entries(typed)) assert.equal(parseReading(text, "barg"), value);
  assert.equal(parseReading(" ", "barg"), null);
});

test("anything else is refused, and never becomes a number", () => {
  for (const text of ["1,200", "12 psi", "barg", "1.2.3", "12..", "-", "0x10", "1e999", "1 2", "Infinity"]) {
    assert.throws(() => parseReading(text, "barg"), RangeError, text);
  }
});
