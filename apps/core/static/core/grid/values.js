// Comparing and merging the values of fields.

export function same(a, b) {
  if (a === b) return true;
  if (typeof a === "object" && typeof b === "object") return JSON.stringify(a) === JSON.stringify(b);
  return (a ?? "") === (b ?? "");
}

export const isId = (value) => typeof value === "string" && /^[0-9a-f]{8}-[0-9a-f-]{27}$/.test(value);

/** The form in which wordings are compared: letter case and spacing do not count. */
export const folded = (value) => String(value ?? "").trim().replace(/\s+/g, " ").toLowerCase().normalize();

/** What a field that takes this value holds when it was left to its default. */
export function blankLike(value) {
  return { string: "", boolean: false }[typeof value] ?? (Array.isArray(value) ? [] : null);
}

/** Apply to `theirs` the additions, removals and reordering that turned the list `base` into `mine`. */
export function mergeLists(base, mine, theirs) {
  const kept = mine.filter((id) => theirs.includes(id) || !base.includes(id));
  const added = theirs.filter((id) => !base.includes(id) && !mine.includes(id));
  return [...kept, ...added];
}

/** A version 4 UUID. crypto.randomUUID exists only under HTTPS, which a plant's network may not have. */
export function uuid() {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  bytes[6] = (bytes[6] & 0x0f) | 0x40;
  bytes[8] = (bytes[8] & 0x3f) | 0x80;
  const hex = Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
  return hex.replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}
