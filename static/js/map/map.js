// The map of sites by grade. With no tile server it has a coastline and towns of its own.
"use strict";

(async () => {
  const box = document.getElementById("map"), status = document.getElementById("map-status");
  const MOST_IN_POPUP = 4;

  async function read(address) {
    const response = await fetch(address, { headers: { "X-Requested-With": "fetch" } });
    if (!response.ok) throw new Error(response.statusText);
    return response.json();
  }

  // Always as text, since users choose the names.
  function element(tag, text, more = {}) {
    return Object.assign(document.createElement(tag), { textContent: text, ...more });
  }

  function describe(site, { letters, reasons }) {
    const percent = site.percent > 99 ? ">99" : site.percent;
    const grade = site.grade >= 0 ? `Grade ${letters[site.grade]}, ${percent}% likely`
      : site.minimum >= 0 ? `Grade ${letters[site.minimum]}${site.minimum ? " or better" : " on the catch alone"}` : reasons[site.reason];
    const amount = (value, unit) => value >= 0 && `${site.at_least ? "At least " : ""}${value.toLocaleString("en-GB", { maximumSignificantDigits: 3 })} ${unit} per 100 m²`;
    const date = site.day && new Date(site.day / 10000, ((site.day / 100) % 100) - 1, site.day % 100).toLocaleDateString("en-GB", { dateStyle: "medium" });
    const facts = [amount(site.density, "fish"), amount(site.biomass, "g"), date].filter(Boolean);
    const entry = element("p", "");
    entry.append(element("a", site.name, { href: box.dataset.site + site.id }), element("span", grade), ...facts.map((fact) => element("small", fact)));
    return entry;
  }

  let points, base;
  try {
    [points, base] = await Promise.all([read(box.dataset.points), read(box.dataset.base)]);
  } catch {
    status.textContent = "The map could not be loaded. Reload the page, or use the table of sites.";
    return;
  }
  const columns = Object.keys(points.sites);
  const sites = points.sites.id.map((_, n) => {
    const site = { isRecorded: !points.unrecorded.includes(points.sites.reason[n]) };
    for (const name of columns) site[name] = points.sites[name][n];
    return site;
  });

  const map = L.map(box, { zoomAnimation: false, zoomSnap: 0.25, scrollWheelZoom: false, minZoom: 2, maxZoom: 17 });
  map.attributionControl.setPrefix(false).addAttribution("Natural Earth, GeoNames");
  const graded = sites.filter((site) => site.isRecorded);
  const corners = (graded.length ? graded : sites).map((site) => [site.latitude, site.longitude]);
  map.fitBounds(corners.length ? corners : [[50, -6], [56, 2]], { padding: [28, 28], maxZoom: 11 });
  L.control.scale({ imperial: false }).addTo(map);
  // Under any tiles, so that it shows where they do not come.
  map.createPane("land").style.zIndex = 100;
  L.polygon(base.land.map((coast) => [coast]), { pane: "land", interactive: false, className: "land" }).addTo(map);
  const { tiles, credit } = box.dataset;
  if (tiles) L.tileLayer(tiles, { attribution: element("span", credit).innerHTML, referrerPolicy: "origin" }).addTo(map);
  const towns = tiles ? [] : base.towns.map(([name, latitude, longitude]) => ({ name, latitude, longitude }));
  const layer = new SiteLayer(sites, towns, points.letters).addTo(map);

  map.on("focus", () => map.scrollWheelZoom.enable()).on("blur", () => map.scrollWheelZoom.disable());
  map.on("click", ({ containerPoint }) => {
    const near = layer.sitesAt(containerPoint);
    if (!near.length) return;
    const content = element("div", "");
    content.append(...near.slice(0, MOST_IN_POPUP).map((site) => describe(site, points)));
    if (near.length > MOST_IN_POPUP) content.append(element("small", `Zoom in for ${near.length - MOST_IN_POPUP} more.`));
    map.openPopup(content, [near[0].latitude, near[0].longitude], { maxWidth: 220, maxHeight: 260 });
  });
  // Paper is narrower, and should show the same sites. Its layout comes only after "beforeprint".
  let onScreen;
  addEventListener("beforeprint", () => {
    const bounds = map.getBounds(), seen = corners.filter((corner) => bounds.contains(corner));
    onScreen = { centre: map.getCenter(), zoom: map.getZoom(), wanted: seen.length ? seen : bounds };
  });
  matchMedia("print").addEventListener("change", ({ matches }) => {
    if (!onScreen) return;
    map.invalidateSize();
    if (matches) map.fitBounds(onScreen.wanted, { padding: [20, 20], maxZoom: onScreen.zoom, animate: false });
    else map.setView(onScreen.centre, onScreen.zoom, { animate: false });
  });

  const count = (number) => `${number.toLocaleString("en-GB")} site${number === 1 ? "" : "s"}`;
  status.textContent = `${count(sites.length)} on the map.` + (points.unplaced ? ` ${count(points.unplaced)} with no position cannot be shown.` : " Choose one for its figures.");
})();
