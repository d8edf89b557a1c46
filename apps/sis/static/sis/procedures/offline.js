// Keeps an open sheet in the browser, so that it can be opened again with no connection.

/** @import { Row } from "../../core/grid/types.js" */
/** @import { Shelf } from "../../core/grid/shelf.js" */

/** @param {string} sheet */
const cacheName = (sheet) => `safetyweb.page.${sheet}`;

/**
 * Browsers offer this only under HTTPS. Without it entries are still kept, but the page cannot load again offline.
 * @param {string} sheet
 * @param {string} worker
 */
export async function keepPage(sheet, worker) {
  if (!navigator.serviceWorker) return false;
  const files = performance.getEntriesByType("resource").map(({ name }) => name);
  const wanted = new Set(files.filter((name) => new URL(name).pathname.startsWith("/static/")));
  const address = location.origin + location.pathname;
  try {
    await navigator.serviceWorker.register(worker);
    const [cache, page] = await Promise.all([caches.open(cacheName(sheet)), fetch(address)]);
    if (!page.ok || page.redirected) return false;
    await cache.addAll([...wanted]);
    await cache.put(address, page);
    for (const { url } of await cache.keys()) if (url !== address && !wanted.has(url)) await cache.delete(url);
    await navigator.serviceWorker.ready;
    return true;
  } catch {
    return false;
  }
}

/** @param {string} sheet */
export async function isKept(sheet) {
  const kept = await globalThis.caches?.match(location.pathname, { cacheName: cacheName(sheet), ignoreVary: true });
  return Boolean(kept && navigator.serviceWorker?.controller);
}

/** @param {string} sheet */
export async function forgetPage(sheet) {
  await globalThis.caches?.delete(cacheName(sheet));
}

/**
 * A kept page lacks what was saved after it was kept, which the shelf has.
 * @param {Row[]} rows
 * @param {Shelf} shelf
 * @returns {Row[]}
 */
export function newest(rows, shelf) {
  const saved = new Map(shelf.load().map(({ row }) => [row.id, row]));
  /** @type {(row?: Row) => number} */
  const when = (row) => Date.parse(row?.updated_at);
  return rows.map((row) => (when(saved.get(row.id)) > when(row) ? saved.get(row.id) : row));
}
