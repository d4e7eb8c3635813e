// Finding a site, and offering what is known of it. The whole list is held, for use with no signal.
"use strict";

const Sites = (() => {
  const ADDRESS = "/sites/for-sheet.json";
  const LETTERS = "ABCDEFGHJKLMNOPQRSTUVWXYZ";
  const [MOST, NEAREST] = [300, 20];
  const [search, select] = [document.getElementById("site-search"), box("site")];
  const hint = document.getElementById("site-search-hint");
  const plain = (text) => text.normalize("NFD").replace(/[\u0300-\u036f’']/g, "").toLowerCase();
  let sites = [];

  function metresOf(text) {
    const match = text.toUpperCase().replaceAll(" ", "").match(/^([HNOST])([A-HJ-Z])((?:\d\d){2,5})$/);
    if (!match) return null;
    const [major, minor] = [LETTERS.indexOf(match[1]), LETTERS.indexOf(match[2])];
    const squares = [5 * ((major % 5) - 2) + (minor % 5), 5 * (3 - Math.floor(major / 5)) + 4 - Math.floor(minor / 5)];
    const half = match[3].length / 2;
    return [match[3].slice(0, half), match[3].slice(half)].map((digits, axis) => 1e5 * squares[axis] + digits * 10 ** (5 - half));
  }

  // Only a lone match is chosen unasked: a survey at the wrong site is worse than one more key.
  function offer(found, prompt, chosen) {
    const options = found.slice(0, MOST).map(({ id, label }) => new Option(label, id));
    select.replaceChildren(new Option(prompt, ""), ...options);
    select.value = chosen ?? "";
    changed(select);
  }

  function offerNearest(metresTo) {
    const near = sites.map((site) => ({ id: site.id, label: site.label, km: metresTo(site) / 1000 })).filter(({ km }) => Number.isFinite(km));
    const found = near.sort((a, b) => a.km - b.km).slice(0, NEAREST);
    const here = found.filter(({ km }) => km < 0.15);
    const labelled = found.map(({ id, label, km }) => ({ id, label: `${km.toFixed(1)} km · ${label}` }));
    offer(labelled, found.length ? "Choose from the nearest" : "No site has a position", here.length === 1 ? here[0].id : null);
  }

  function find() {
    if (!sites.length) return;
    const point = metresOf(search.value);
    if (point) return offerNearest(({ metres }) => (metres ? Math.hypot(metres[0] - point[0], metres[1] - point[1]) : NaN));
    const words = plain(search.value).split(/\s+/);
    const found = sites.filter((site) => words.every((word) => site.text.includes(word)));
    const prompt = found.length ? `Choose from ${found.length.toLocaleString("en-GB")} sites` : "No site matches";
    offer(found, found.length === 1 ? "Choose a site" : prompt, found.length === 1 ? found[0].id : null);
  }

  function nearMe() {
    const failed = () => (hint.textContent = "This device could not say where you are. Type a grid reference instead.");
    navigator.geolocation.getCurrentPosition(({ coords }) => {
      const across = Math.cos((coords.latitude * Math.PI) / 180);
      offerNearest(({ degrees }) => (degrees ? 111200 * Math.hypot(degrees[0] - coords.latitude, across * (degrees[1] - coords.longitude)) : NaN));
      select.focus();
    }, failed, { timeout: 20000, enableHighAccuracy: true });
  }

  function describe() {
    const site = sites.find(({ id }) => String(id) === select.value);
    const note = (kind, title, text) => (text ? element("p", { className: `notice ${kind}` }, element("strong", {}, `${title}. `), text) : "");
    document.getElementById("site-notes").replaceChildren(note("warning", "Hazards", site?.hazards), note("info", "Access", site?.access));

    const isNew = form.getAttribute("action") === "/surveys/new/";
    const blanks = Object.entries((isNew && site?.visit?.values) || {}).filter(([name]) => !box(name).value);
    const said = blanks.map(([name, value]) => {
      const option = [...(box(name).options ?? [])].find((choice) => choice.value === value);
      return `${box(name).labels[0].textContent}: ${option?.text ?? value}`;
    });
    function accept() {
      // The last visit's area must not outrank a length or width that is typed today.
      const remeasured = box("length_m").value || box("width_m").value || site.visit.values.length_m * site.visit.values.width_m === Number(site.visit.values.area_m2);
      for (const [name, value] of blanks) if (!box(name).value && !(name === "area_m2" && remeasured)) box(name).value = value;
      delete site.visit;
      changed(select);
      box("method").focus();
    }
    const text = element("span", {}, element("strong", {}, `Last visit, ${site?.visit?.date}. `), said.join(" · "));
    const button = element("button", { type: "button", className: "button quiet", onclick: accept }, "Use these");
    document.getElementById("last-visit").replaceChildren(blanks.length ? element("p", { className: "notice offer" }, text, button) : "");
  }

  // For a draft, whose site may not be among those on the page.
  function choose(id, label) {
    if (id && ![...select.options].some((option) => option.value === id)) select.add(new Option(label, id));
    select.value = id ?? "";
    describe();
  }

  search.addEventListener("input", (event) => {
    event.stopPropagation();
    find();
  });
  select.addEventListener("input", describe);
  document.getElementById("near-me").addEventListener("click", nearMe);
  Device.request(ADDRESS, { waitMs: 60000 }).then(async (response) => {
    if (!response?.ok) return;
    sites = (await response.json()).sites.map((site) => ({ ...site, text: plain(`${site.label} ${site.region}`) }));
    form.dataset.sites = sites.length;
    if (search.value) find();
    else describe();
  });

  return { ADDRESS, choose };
})();
