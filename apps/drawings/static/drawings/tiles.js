// A sheet's tiles are in no backup and no plant's file, so the first to look at it afterwards has them made again.

import { request } from "../core/grid/http.js";

const POLL_MS = 700;
const AWAY = "The picture has to be made again from its file, and the server did not answer. Open the sheet again.";

/**
 * Resolves to why they could not be made, or to nothing.
 * @param {string} url
 * @returns {Promise<string>}
 */
export async function makeTiles(url) {
  let { status, data } = await request(url, {});
  while (status >= 200 && status < 300 && ["queued", "running"].includes(data.state)) {
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    ({ status, data } = await request(data.url));
  }
  if (status < 200 || status >= 300) return AWAY;
  return data.state === "done" ? "" : `The picture could not be made from its file. ${data.error}`;
}
