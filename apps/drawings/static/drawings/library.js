// Fetches OpenSeadragon and the viewer's styles when a drawing is first shown, so that other pages pay nothing.

/** @import OpenSeadragon from "openseadragon" */
/** @import { Settings } from "./types.js" */

import { el } from "../core/grid/dom.js";

/** @param {HTMLElement} element */
function loaded(element) {
  return new Promise((resolve, reject) => {
    element.addEventListener("load", resolve);
    element.addEventListener("error", () => {
      element.remove();
      reject(new Error("The viewer could not be fetched."));
    });
    document.head.append(element);
  });
}

/**
 * @param {Settings["urls"]} urls
 * @returns {Promise<typeof OpenSeadragon>}
 */
export async function loadLibrary({ library, styles }) {
  // Unless it finds this, OpenSeadragon adds an inline style, which the content security policy refuses.
  // The policy would refuse an empty one too, so this is not of HTML's namespace.
  const standIn = document.createElementNS(null, "style");
  standIn.setAttribute("data-openseadragon-mobile-css", "");
  document.head.append(standIn);
  await Promise.all([
    "OpenSeadragon" in window || loaded(el("script", { src: library })),
    document.querySelector(`link[href="${styles}"]`) || loaded(el("link", { rel: "stylesheet", href: styles })),
  ]);
  return Reflect.get(window, "OpenSeadragon");
}
