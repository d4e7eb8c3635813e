// The riverside check, the result and the warnings, as the sheet is typed.
"use strict";

const Live = (() => {
  const PAUSE_MS = 500;
  const [results, warnings] = [document.getElementById("live"), document.getElementById("warnings")];
  const cards = new Map();
  let [timer, latest] = [0, 0];

  function riverside() {
    const removes = ["", "depletion", "single catch"].includes(box("strategy").value) && box("method").value !== "angling";
    const shown = (removes ? Grid.rows() : []).flatMap((row) => {
      const catches = Riverside.catchesIn(Grid.boxesOf(`row${row}_pass`).map((input) => input.value));
      if (!catches || !Grid.nameOf(row)) return [];
      const key = [row, Grid.nameOf(row), catches].join();
      if (!cards.has(key)) cards.set(key, Riverside.card(catches, 2, Grid.nameOf(row)));
      return [cards.get(key)];
    });
    const hint = removes ? "After each pass, this says whether the catches are enough." : "This check is for depletion surveys.";
    document.getElementById("riverside").replaceChildren(...(shown.length ? shown : [element("p", { className: "hint" }, hint)]));
  }

  async function preview() {
    const mine = ++latest;
    const response = await Device.request(`${form.getAttribute("action")}preview/`, { method: "POST", body: new FormData(form) });
    const reply = response?.ok && (await response.json());
    if (mine !== latest) return;
    results.removeAttribute("aria-busy");
    if (!reply) return results.replaceChildren(element("p", { className: "hint" }, "Grades come from the server, which cannot be reached now."));
    results.innerHTML = reply.results;
    Fish.suggest(reply.breaks);
    // Left alone while they are the same, so that no box loses its focus.
    const fresh = element("div", { innerHTML: reply.warnings });
    const namesIn = (holder) => [...holder.querySelectorAll("input")].map((input) => input.name).join();
    if (namesIn(fresh) !== namesIn(warnings)) warnings.replaceChildren(...fresh.children);
  }

  function refresh() {
    clearTimeout(timer);
    latest++;
    results.setAttribute("aria-busy", "true");
    timer = setTimeout(() => {
      riverside();
      preview();
    }, PAUSE_MS);
  }

  form.addEventListener("input", (event) => event.target.closest("#warnings") || refresh());
  if (Grid.rows().some(Grid.nameOf)) refresh();
  else riverside();

  return { refresh };
})();
