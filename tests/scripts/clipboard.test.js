import assert from "node:assert/strict";
import { test } from "node:test";
import { formatBlock, parseBlock, withoutGuard } from "/static/core/grid/clipboard.js";

test("a block from Excel keeps line breaks and quotes inside its cells", () => {
  assert.deepEqual(parseBlock('More flow\t"Pump runs on\nValve ""A"" opens"\r\n\tOverfill\r\n'), [
    ["More flow", 'Pump runs on\nValve "A" opens'],
    ["", "Overfill"],
  ]);
});

test("a quote that does not end its cell is text", () => {
  assert.deepEqual(parseBlock('"A" train\t6" line'), [['"A" train', '6" line']]);
});

test("what looks like a formula is copied as text, and comes back as it was", () => {
  const rows = [["=1+1", "-40 °C", "a\tb"]];
  const copied = formatBlock(rows);
  assert.equal(copied, "'=1+1\t'-40 °C\t\"a\tb\"");
  assert.deepEqual([parseBlock(copied)[0].map(withoutGuard)], rows);
});
