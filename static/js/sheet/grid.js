// The catch grid: growing it, and pasting into it. The server finds new boxes by their names.
"use strict";

const form = document.getElementById("survey-form");
const box = (name) => form.querySelector(`[name="${CSS.escape(name)}"]`);
const changed = (input) => input.dispatchEvent(new Event("input", { bubbles: true }));

const Grid = (() => {
  const grid = document.getElementById("catch-grid");
  const panels = document.getElementById("fish-panels");
  const [maxRows, maxPasses] = [Number(grid.dataset.maxRows), Number(grid.dataset.maxPasses)];
  const AGES = { "": "all", all: "all", allages: "all", "0+": "0+", 0: "0+", fry: "0+", ">0+": ">0+", parr: ">0+", "1++": ">0+" };

  const rowCount = () => panels.children.length;
  const passCount = () => grid.querySelector(".passes").children.length;
  const rows = () => Array.from({ length: rowCount() }, (_, index) => index + 1);
  const boxesOf = (prefix) => Array.from({ length: passCount() }, (_, index) => box(prefix + (index + 1)));
  const cellsOf = (row) => [box(`row${row}_species`), box(`row${row}_age_class`), ...boxesOf(`row${row}_pass`)];
  const nameOf = (row) => [box(`row${row}_species`).value.trim(), box(`row${row}_age_class`).value.replace("all", "")].join(" ").trim();

  function blankCopy(original, renumber) {
    const copy = original.cloneNode(true);
    copy.querySelectorAll(".error, .histogram > *").forEach((old) => old.remove());
    for (const input of copy.querySelectorAll("[name]")) {
      for (const name of ["name", "id", "aria-label"]) input.setAttribute(name, renumber(input.getAttribute(name)));
      input.removeAttribute("aria-invalid");
      input.removeAttribute("aria-describedby");
      input.value = input.options ? input.options[0].value : "";
    }
    original.after(copy);
    return copy;
  }

  function grow(wantedRows, wantedPasses) {
    while (passCount() < Math.min(wantedPasses, maxPasses)) {
      const number = passCount() + 1;
      for (const passes of form.querySelectorAll(".passes")) {
        const cell = blankCopy(passes.lastElementChild, (text) => text.replace(/\d+$/, number));
        cell.querySelector("span").textContent = `Pass ${number}`;
      }
    }
    while (rowCount() < Math.min(wantedRows, maxRows)) {
      const number = rowCount() + 1;
      const last = [[...grid.querySelectorAll(".catch-row")].at(-1), panels.lastElementChild];
      last.forEach((original) => blankCopy(original, (text) => text.replace(/\d+/, number)));
      Object.assign(panels.lastElementChild, { hidden: true, open: false });
    }
    document.getElementById("add-row").disabled = rowCount() >= maxRows;
    document.getElementById("add-pass").disabled = passCount() >= maxPasses;
  }

  // The row and column of a box, or null if it is not in the grid proper.
  function placeOf(input) {
    const match = input.name?.match(/^row(\d+)_(?:(species)|(age_class)|pass(\d+))$/);
    return match && { row: Number(match[1]), column: match[2] ? 0 : match[3] ? 1 : Number(match[4]) + 1 };
  }

  function columnFor(heading) {
    const pass = heading.match(/^(?:pass|run|catch|[prc])[ _]?([1-9]\d?)$/i);
    return pass ? Number(pass[1]) + 1 : [/^(species|fish)/i, /^age/i].findIndex((word) => word.test(heading));
  }

  // A pasted block's lines, and the grid's column for each of its own: −1 leaves one out.
  function blockOf(text, start) {
    const lines = text.replace(/[\r\n]+$/, "").split(/\r\n|\r|\n/).map((line) => line.split("\t").map((cell) => cell.trim()));
    if (lines.length > 1 && lines[0].some((heading) => columnFor(heading) >= 0)) {
      const headings = lines.shift();
      const columns = headings.map((heading, index) => (heading || index ? columnFor(heading) : 0));
      return { lines, columns, leftOut: headings.filter((heading, index) => heading && columns[index] < 0) };
    }
    const lacksAges = start < 2 && lines.some((cells) => /^[\d.,]+$/.test(cells[1 - start] ?? ""));
    const width = Math.max(...lines.map((cells) => cells.length));
    const columns = Array.from({ length: width }, (_, index) => start + index + (lacksAges && start + index > 0));
    return { lines, columns, leftOut: [] };
  }

  function paste(event) {
    const [place, text] = [placeOf(event.target), event.clipboardData.getData("text")];
    if (!place || !/[\t\r\n]/.test(text)) return;
    event.preventDefault();
    const { lines, columns, leftOut } = blockOf(text, place.column);
    const [lastRow, lastPass] = [place.row + lines.length - 1, Math.max(...columns) - 1];
    if (lastRow > maxRows || lastPass > maxPasses) {
      alert(`Nothing was pasted. A survey can have ${maxRows} rows and ${maxPasses} passes.`);
      return;
    }
    grow(lastRow + 1, lastPass);
    lines.forEach((cells, index) => {
      const inputs = cellsOf(place.row + index);
      cells.forEach((cell, offset) => {
        const input = inputs[columns[offset]];
        if (!input) return;
        const age = AGES[cell.toLowerCase().replaceAll(" ", "")];
        input.value = input.options ? (age ?? "all") : cell;
        // An age that we do not know stays in view, where the checks will query it.
        if (input.options && !age) inputs[0].value += ` ${cell}`;
      });
    });
    document.getElementById("paste-note").textContent = leftOut.length ? `These columns were left out: ${leftOut.join(", ")}.` : "";
    changed(event.target);
  }

  grid.addEventListener("paste", paste);
  document.getElementById("add-row").addEventListener("click", () => {
    grow(rowCount() + 1, 0);
    cellsOf(rowCount())[0].focus();
  });
  document.getElementById("add-pass").addEventListener("click", () => {
    grow(0, passCount() + 1);
    cellsOf(1).at(-1).focus();
  });

  return { rows, boxesOf, cellsOf, nameOf, placeOf, grow, panelOf: (row) => panels.children[row - 1] };
})();
