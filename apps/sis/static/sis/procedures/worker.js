// The service worker of test sheets. It gives what `offline.js` has kept, when the server does not answer.

const PATIENCE_MS = 5000;

/** @param {Request} request */
async function page(request) {
  const kept = await caches.match(request, { ignoreVary: true, ignoreSearch: true });
  if (!kept) return fetch(request);
  /** @type {Promise<Response>} */
  const tooLate = new Promise((resolve) => setTimeout(resolve, PATIENCE_MS, kept));
  const answer = await Promise.race([fetch(request).catch(() => kept), tooLate]);
  return answer.status >= 500 ? kept : answer;
}

/**
 * The address of a static file changes with its content.
 * @param {Request} request
 */
async function file(request) {
  return (await caches.match(request, { ignoreVary: true })) ?? fetch(request);
}

addEventListener("fetch", (/** @type {any} */ event) => {
  const { request } = event;
  if (request.method !== "GET") return;
  if (request.mode === "navigate") event.respondWith(page(request));
  else if (new URL(request.url).pathname.startsWith("/static/")) event.respondWith(file(request));
});
