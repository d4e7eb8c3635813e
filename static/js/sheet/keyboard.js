// Entering a sheet without the mouse.
"use strict";

(() => {
  const names = JSON.parse(document.getElementById("species-names").textContent).sort((a, b) => a.length - b.length);

  function goTo(input) {
    const panel = input?.closest("details");
    if (panel) panel.open = true;
    input?.focus();
    if (input?.matches("input")) input.select();
  }

  function nextAfter(current) {
    const isStop = (input) => input === current || (!input.matches("[data-skip], #id_new_site") && (input.closest(".fish-panel") ? !input.closest("[hidden]") : input.checkVisibility()));
    const stops = [...form.querySelectorAll("input, select, textarea")].filter(isStop);
    return stops[stops.indexOf(current) + 1] ?? form.querySelector(".save-bar button");
  }

  function onEnter(event) {
    const input = event.target;
    const place = Grid.placeOf(input);
    if (input.matches("textarea")) {
      const onEmptyLastLine = /(^|\n)$/.test(input.value) && input.selectionStart === input.value.length;
      if (!onEmptyLastLine || !input.closest(".fish-panel")) return;
    }
    event.preventDefault();
    const firstFish = form.querySelector(".fish-panel:not([hidden]) textarea");
    if (place?.column === 0 && !input.value.trim() && firstFish) return goTo(firstFish);
    if (place) Grid.grow(place.row + 1, 0);
    goTo(input.id === "site-search" && box("site").value ? box("date") : nextAfter(input));
  }

  // Left and right first move through a box's own text, and up and down through a list's options.
  function onArrow(event) {
    const input = event.target;
    const place = Grid.placeOf(input);
    const [down, across] = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] }[event.key];
    if (!place || event.altKey || event.shiftKey || (down && input.options)) return;
    const atEdge = input.options || (across < 0 ? input.selectionStart === 0 : input.selectionEnd === input.value.length);
    if ((across && !atEdge) || !Grid.rows().includes(place.row + down)) return;
    event.preventDefault();
    goTo(Grid.cellsOf(place.row + down)[place.column + across]);
  }

  // A list would swallow a catch typed into the age class, so a number there goes to pass 1.
  let spellingOlder = false;
  function onCharacter(event) {
    const place = Grid.placeOf(event.target);
    const [, age, first] = place ? Grid.cellsOf(place.row) : [];
    const key = event.key.toLowerCase();
    const choose = (value) => {
      event.preventDefault();
      age.value = value;
      goTo(age);
      changed(age);
    };
    spellingOlder = event.target === age && (key === ">" || (spellingOlder && key === "0"));
    if (event.target === first && key === "+" && first.value === "0") {
      first.value = "";
      choose("0+");
    } else if (event.target !== age) return;
    else if (spellingOlder || key === "p") choose(">0+");
    else if (key === "f") choose("0+");
    else if (/\d/.test(key)) goTo(first);
    else if (key !== " ") event.preventDefault(); // the rest of "parr" must not pick "All ages"
  }

  form.addEventListener("keydown", (event) => {
    if (event.isComposing || !event.target.matches("input, select, textarea")) return;
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
      event.preventDefault();
      form.requestSubmit();
    } else if (event.key === "Enter") onEnter(event);
    else if (event.key.startsWith("Arrow")) onArrow(event);
    else if (event.key.length === 1 && !event.ctrlKey && !event.metaKey) onCharacter(event);
  });

  // The rest of the shortest name that fits is shown selected, so typing on replaces it.
  form.addEventListener(
    "input",
    (event) => {
      const input = event.target;
      if (Grid.placeOf(input)?.column !== 0 || event.inputType !== "insertText" || event.isComposing) return;
      const typed = input.value;
      const name = typed.length > 1 && input.selectionEnd === typed.length && names.find((known) => known.toLowerCase().startsWith(typed.toLowerCase()));
      if (!name) return;
      input.value = name;
      input.setSelectionRange(typed.length, name.length);
    },
    true,
  );

  document.getElementById("number-pad").addEventListener("change", (event) => {
    for (const input of form.querySelectorAll(".fish-panel textarea")) input.inputMode = event.target.checked ? "decimal" : "text";
  });
})();
