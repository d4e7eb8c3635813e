// Answers from the cache that the field sheet fills, when the network does not.
"use strict";

const SHEET = "/surveys/new/";
const SHEETS = /^\/(surveys\/new|surveys\/\d+\/edit|sites\/\d+\/surveys\/new)\/$/;
const KEPT = ["/calculators/riverside/", "/sites/for-sheet.json"];
const PATIENCE_MS = 8000; // one bar of signal is worse than none

self.addEventListener("install", () => self.skipWaiting());
self.addEventListener("activate", (event) => event.waitUntil(self.clients.claim()));

async function networkElse(request, fallback, patient) {
  const spare = await fallback;
  if (!spare) return fetch(request);
  const waits = [fetch(request).catch(() => spare)];
  if (!patient) waits.push(new Promise((resolve) => setTimeout(resolve, PATIENCE_MS, spare)));
  const response = await Promise.race(waits);
  return response.status > 501 ? spare : response;
}

self.addEventListener("fetch", (event) => {
  const { request } = event;
  const url = new URL(request.url);
  const isSheet = SHEETS.test(url.pathname) && request.mode === "navigate";
  const ifCached = async (response) => (await caches.match(SHEET)) && response;

  if (request.method !== "GET") {
    // The signal went as the sheet was being saved: go back to its draft.
    if (isSheet) event.respondWith(networkElse(request, ifCached(Response.redirect(url, 303)), true));
  } else if (url.pathname.startsWith("/static/")) {
    event.respondWith(caches.match(request).then((cached) => cached || fetch(request)));
  } else if (KEPT.includes(url.pathname)) {
    event.respondWith(networkElse(request, caches.match(url.pathname)));
  } else if (isSheet) {
    // A blank sheet can stand in for any draft, but not for a stored survey.
    const standsIn = url.pathname === SHEET || url.searchParams.has("draft");
    event.respondWith(networkElse(request, standsIn ? caches.match(SHEET) : ifCached(Response.redirect(SHEET)), !standsIn));
  } else if (request.mode === "navigate" && !/\.csv$|^\/(attachments|api)\//.test(url.pathname)) {
    event.respondWith(networkElse(request, ifCached(Response.redirect(SHEET)), true));
  }
});
