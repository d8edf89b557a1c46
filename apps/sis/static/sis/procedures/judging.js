// What a step's entries amount to, with no connection. A test holds this to `safetycalc/proof_test.py`, which decides.

/** @typedef {Record<string, any>} Line */

/**
 * Null while too little is entered to tell.
 * @param {Line} line
 * @param {"found" | "left"} side
 * @returns {boolean | null}
 */
export function holds(line, side) {
  const [value, result] = [line[side], line[`${side}_result`]];
  if (result === "fail") return false;
  if (line.kind === "reading") {
    if (value == null) return null;
    if (line.low != null || line.high != null) return value >= (line.low ?? value) && value <= (line.high ?? value);
  }
  return result === "pass" ? true : null;
}

/** @param {Line} line */
export function stateOf(line) {
  const [before, after] = [holds(line, "found"), holds(line, "left")];
  if (after === false) return "failed";
  if (before === false) return after ? "put right" : "failed";
  return before ? "passed" : "not done";
}

/**
 * A typed reading, with a point or a comma, and perhaps its unit. Throws a RangeError that says what is wrong.
 * @param {string} text
 * @param {string} unit
 * @returns {number | null}
 */
export function parseReading(text, unit) {
  let typed = text.normalize("NFKC").replace("−", "-").trim();
  if (!typed) return null;
  const suffix = unit.normalize("NFKC");
  if (suffix && typed.endsWith(suffix)) typed = typed.slice(0, -suffix.length).trim();
  if (/^[+-]?[1-9]\d{0,2},\d{3}$/.test(typed)) {
    const [whole, decimal] = [typed.replace(",", ""), typed.replace(",", ".")];
    throw new RangeError(`“${typed}” could mean ${whole} or ${decimal}. Type one of those.`);
  }
  const value = /^[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?$/i.test(typed) ? Number(typed.replace(",", ".")) : NaN;
  if (Number.isFinite(value)) return value;
  throw new RangeError(`“${text.trim()}” is not a number${unit && ` in ${unit}`}. Type it like 12.5.`);
}

/**
 * What the tester should know of a step, or do next.
 * @param {Line} line
 */
export function advice(line) {
  const state = stateOf(line);
  if (state === "put right") return "Put right. It still counts as a failed test.";
  if (state === "failed") {
    if (holds(line, "left") === false) return "Failed as left. It will count as down: tell the control room.";
    const what = line.found_result === "fail" ? "Failed" : "Out of tolerance";
    return `${what} as found. If you put it right, enter how you left it.`;
  }
  if (state === "passed") return "";
  if (line.found != null) return "No limits are given, so choose Pass or Fail.";
  if (line.found_result) return "Enter the reading too.";
  return line.left != null || line.left_result ? "Enter how it was found." : "";
}
