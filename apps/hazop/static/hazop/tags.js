// Recognises the plant's tags in text as it is typed, however they are spelled.

const WORD = /[\p{L}\p{N}]+(?:[./][\p{L}\p{N}]+)*/gu;
const PLAIN_WORD = /[\p{L}\p{N}]+/gu;
const JOINT = /^[\s_\-‐-―−]+$/;
const MOST_WORDS = 6;
const START_LENGTH = 3;
const MOST_SUGGESTED = 5;

/** Without case or separators, except that one between digits counts: PT-101-1 is not PT-1011. */
export function tagKey(text) {
  return text
    .toUpperCase()
    .replace(/[\s_\-‐-―−]+/g, (joint, at, whole) =>
      /\d/.test(whole[at - 1] ?? "") && /\d/.test(whole[at + joint.length] ?? "") ? "-" : "",
    );
}

export class Tags {
  #byKey = new Map();
  #byId = new Map();
  /** The beginnings of every key, so that a scan gives up on an ordinary word at once. */
  #starts = new Set();
  #byNode = {};
  #found = new Map();

  /** Items are {id, tag, description, aliases, node}. */
  add(items) {
    for (const item of items) {
      const known = this.#byId.get(item.id);
      if (known) for (const name of [...known.aliases, known.tag]) this.#byKey.delete(tagKey(name));
      this.#byId.delete(item.id);
      if (item.deleted) continue;
      this.#byId.set(item.id, item);
      for (const key of [...item.aliases, item.tag].map(tagKey)) {
        this.#byKey.set(key, item);
        for (let length = 1; length <= START_LENGTH; length += 1) this.#starts.add(key.slice(0, length));
      }
    }
    this.#byNode = Object.groupBy(this.#byId.values(), ({ node }) => node);
    this.#found.clear();
  }

  get(id) {
    return this.#byId.get(id);
  }

  inNode(nodeId) {
    return this.#byNode[nodeId] ?? [];
  }

  named(text) {
    return this.#byKey.get(tagKey(text));
  }

  /** [{start, end, id}] for each tag in the text; the longest reading wins. */
  find(text) {
    if (!text || !this.#byKey.size) return [];
    if (!this.#found.has(text)) {
      const whole = this.#scan(text, WORD);
      // "P-101/P-102" is two tags, though "P-101A/B" may be one.
      const parts = /\w[./]\w/.test(text) ? this.#scan(text, PLAIN_WORD) : [];
      const apart = parts.filter(({ start, end }) => !whole.some((span) => span.start < end && start < span.end));
      this.#found.set(
        text,
        [...whole, ...apart].sort((a, b) => a.start - b.start),
      );
    }
    return this.#found.get(text);
  }

  idsIn(text) {
    return [...new Set(this.find(text).map(({ id }) => id))];
  }

  startingWith(text, most = MOST_SUGGESTED) {
    const typed = tagKey(text);
    const items = new Set();
    for (const [key, item] of this.#byKey) {
      if (key.startsWith(typed) && items.add(item).size === most) break;
    }
    return [...items];
  }

  #scan(text, pattern) {
    const words = [...text.matchAll(pattern)].map(({ 0: word, index }) => ({ start: index, end: index + word.length }));
    const spans = [];
    for (let first = 0; first < words.length; first += 1) {
      const head = text.slice(words[first].start, Math.min(words[first].end, words[first].start + START_LENGTH));
      if (!this.#starts.has(head.toUpperCase())) continue;
      let best;
      for (let last = first; last < Math.min(words.length, first + MOST_WORDS); last += 1) {
        if (last > first && !JOINT.test(text.slice(words[last - 1].end, words[last].start))) break;
        const [start, end] = [words[first].start, words[last].end];
        const spelled = text.slice(start, end);
        // In "PV-1018 a second time", the lone letter is a word. And PT-101 is not the start of PT-101-1.
        if (
          /\s[a-z]$/.test(spelled) ||
          (/^[-_]\w/.test(text.slice(end, end + 2)) && !/^-[a-z]{3}/.test(text.slice(end)))
        )
          continue;
        const item = this.#byKey.get(tagKey(spelled));
        if (item) best = { last, span: { start, end, id: item.id } };
      }
      if (!best) continue;
      spans.push(best.span);
      first = best.last;
    }
    return spans;
  }
}
