// Requests to the application's own API.

import { csrfToken, parseHtml } from "../ui.js";

const TIMEOUT_MS = 60000;

/** This page as the server would send it now: {data} from the JSON in the element `id`, and its {styles}. Null if it cannot. */
export async function fetchPage(id) {
  const response = await fetch(location.href, { signal: AbortSignal.timeout(TIMEOUT_MS) }).catch(() => null);
  const text = response?.ok && !response.redirected ? await response.text().catch(() => "") : "";
  const json = parseHtml(text).getElementById(id)?.textContent;
  const styles = [...text.matchAll(/<style[^>]*>([^]*?)<\/style>/g)].map(([, rules]) => rules).join("");
  return json ? { data: JSON.parse(json), styles } : null;
}

/** GET, or POST when there is a body. Never throws: status 0 means that no usable answer came. */
export async function request(url, body) {
  const options = { headers: { Accept: "application/json" }, signal: AbortSignal.timeout(TIMEOUT_MS) };
  if (body !== undefined) {
    Object.assign(options, { method: "POST", body: JSON.stringify(body) });
    Object.assign(options.headers, { "Content-Type": "application/json", "X-CSRFToken": csrfToken() });
  }
  try {
    const response = await fetch(url, options);
    if (response.redirected) return { status: 401, data: {} };
    const data = await response.json().catch(() => null);
    // A proxy's or a captive portal's page is not the server's "saved".
    if (response.ok && data === null) return { status: 0, data: {} };
    return { status: response.status, data: data ?? {}, retryAfter: Number(response.headers.get("Retry-After")) };
  } catch {
    return { status: 0, data: {} };
  }
}
