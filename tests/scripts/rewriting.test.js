import assert from "node:assert/strict";
import { test } from "node:test";
import { canJoin, insistOn, join, redirect, setAside, waived } from "/static/core/grid/rewriting.js";

const update = (values, old, more) => ({ action: "update", type: "row", id: "r", values, old, ...more });

test("of a pasted row, only the cell that a colleague changed waits, and lists merge", () => {
  const values = { l: "D", s: "4", notes: "Mine", list: ["mine"] };
  const cells = [["l", "s"], ["notes"], ["list"]];
  const operation = update(values, { l: "D", s: "2", notes: "", list: [] }, { cells });
  const current = { l: "C", s: "2", notes: "", list: ["theirs"] };
  const clashes = ["l", "list"].map((field) => ({ index: 0, field, yours: values[field], theirs: current[field] }));
  const [conflict, ...others] = setAside({ operations: [operation] }, clashes, current, []);
  assert.deepEqual(operation.values, { notes: "Mine", list: ["mine", "theirs"] });
  assert.deepEqual([conflict.values, conflict.stored, others], [{ l: "D", s: "4" }, { l: "C", s: "2" }, []]);
});

test("an edit that was undone, or that ends at the colleague's value, needs no card", () => {
  for (const [last, yields] of [["Old", true], ["Theirs", false]]) {
    const batch = { typed: "Mine", operations: [update({ text: "Mine" }, { text: "Old" })] };
    const later = { yields, operations: [update({ text: last }, { text: "Mine" })] };
    const clash = { index: 0, field: "text", yours: "Mine", theirs: "Theirs" };
    assert.deepEqual(setAside(batch, [clash], { text: "Theirs" }, [later]), []);
    assert.deepEqual([batch.operations, later.operations], [[], []]);
  }
});

test("keeping mine keeps the edit's conditions, and only the person waives them", () => {
  const check = { action: "check", type: "study", id: "s", old: { criteria: "c" }, why: "Moved" };
  const edit = update({ state: "done" }, { state: "open", text: "Seen" }, { why: "Reworded" });
  const clash = { index: 1, field: "state", yours: "done", theirs: "accepted" };
  const [conflict] = setAside({ typed: "done", operations: [check, edit] }, [clash], { state: "accepted" }, []);
  const again = insistOn(conflict);
  assert.deepEqual(again.map(({ old }) => old), [{ criteria: "c" }, { state: "accepted", text: "Seen" }]);
  assert.deepEqual(waived(again).map(({ old }) => old), [{ state: "accepted" }]);
});

test("a new row gives its twin what that lacks, unless it is reworded or deleted later", () => {
  const values = { text: "relief  VALVE", kind: "relief", position: 2 };
  const made = { action: "create", type: "row", id: "r", values, onTwin: "join" };
  const twin = { id: "t", text: "Relief valve", kind: "" };
  assert.equal(canJoin(made, twin, [{ action: "delete", id: "r" }]), false);
  assert.equal(canJoin(made, twin, [update({ text: "Vent" })]), false);
  assert.equal(canJoin({ ...made, onTwin: "ask" }, twin, []), false);
  assert.equal(canJoin(made, twin, [update({ notes: "More" })]), true);
  const listing = { action: "update", id: "parent", values: { list: ["t", "r"] }, old: { list: ["t"] } };
  join(made, twin);
  redirect([listing], "r", "t");
  assert.deepEqual([made.id, made.values, made.old], ["t", { kind: "relief" }, { kind: "" }]);
  assert.deepEqual(listing.values, { list: ["t"] });
});
