// The viewer on a page of its own. With `?follow=` it is the second window of the worksheet that has that channel.

/** @import { Partner, Settings } from "./types.js" */

import { Session } from "../core/grid/session.js";
import { loadLibrary, Viewer } from "./viewer.js";

/** @type {{settings: Settings, sheet: string, user: number, sequence: number}} */
const page = JSON.parse(document.getElementById("viewer-data")?.textContent ?? "");
const { settings } = page;
const query = new URLSearchParams(location.search);
const channel = query.has("follow") ? new BroadcastChannel(`safetyweb.drawing.${query.get("follow")}`) : undefined;

/** @type {Partner | undefined} */
const partner = channel && {
  pick: (tag) => channel.postMessage({ pick: tag }),
  learn: (tags) => channel.postMessage({ learn: tags }),
};

const session = new Session({
  plant: settings.plant,
  user: page.user,
  scope: "drawings",
  sequence: page.sequence,
  rows: [],
  statusElement: document.querySelector('[data-part="status"]'),
  reload: async () => {
    session.store.replace([], Infinity);
    await viewer.refresh();
    return true;
  },
  narrator: { describe: (/** @type {{type: string}} */ { type }) => ({ what: type.replaceAll("_", " ") }) },
});

const root = /** @type {HTMLElement} */ (document.getElementById("viewer"));
export const viewer = new Viewer(root, { library: await loadLibrary(settings.urls), settings, session, partner });

viewer.addEventListener("opened", () => {
  const { id, label } = viewer.sheet?.contents ?? {};
  if (!id || !label) return;
  document.querySelector("h1")?.replaceChildren(label);
  document.title = document.title.replace(/^.*? · /, () => `${label} · `);
  if (id === page.sheet) return;
  const kept = new URLSearchParams([...query].filter(([name]) => name === "study" || name === "follow"));
  history.replaceState(null, "", `${viewer.urlOf("sheet", (page.sheet = id))}?${kept}`);
});

channel?.addEventListener("message", ({ data }) => {
  if (data.sought) viewer.seek(data.sought);
  // The worksheet has been loaded again, and has forgotten what it was told.
  if (data.hello) viewer.refresh();
});

document.body.classList.toggle("dv-second-window", Boolean(channel));
viewer.side.toggle(!channel && matchMedia("(width > 800px)").matches);
viewer.overlays.choose(query.get("overlay") ?? "");
viewer.stage.element.focus();
const places = query.getAll("place");
await viewer.start(page.sheet, { items: query.getAll("item"), places, node: query.get("node") ?? undefined });
viewer.card.show(viewer.sheet?.places.filter(({ id }) => places.includes(id)) ?? []);
