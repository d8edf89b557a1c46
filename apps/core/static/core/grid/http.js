// Requests to the application's own API.

import { csrfToken } from "../ui.js";

const TIMEOUT_MS = 60000;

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
