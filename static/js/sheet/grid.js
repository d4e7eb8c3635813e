// The catch grid: growing it, and pasting into it. The server finds new boxes by their names.
"use strict";

const form = document.getElementById("survey-form");
const box = (name) => form.querySelector(`[name="${CSS.escape(name)}"]`);
const changed = (input) => input.dispatchEvent(new Event("input", { bubbles: true }));

const Grid = (() => {
  const grid = document.getElementById("catch-grid");
  const panels = document.getElementById("fish-panels");
  const [maxRows, maxPasses] = [Number(grid.dataset.maxRows), Number(grid.dataset.maxPasses)];
  const AGES = { "": "all", all: "all", allages: "all", "0+": "0+", fry: "0+", ">0+": ">0+", parr: ">0+", "1++": ">0+" };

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

  // Lines of cells for the grid's columns from `column` on, which may leave out the age class.
  function blockOf(text, column) {
    const isNumber = (cell) => /^[\d.,]+$/.test(cell);
    let lines = text.replace(/[\r\n]+$/, "").split(/\r\n|\r|\n/).map((line) => line.split("\t").map((cell) => cell.trim()));
    if (lines.length > 1 && lines[0].some((cell) => /^(species|age|pass|run|catch)\b/i.test(cell))) lines = lines.slice(1);
    const ageAt = 1 - column;
    const lacksAges = ageAt >= 0 && lines.some((cells) => isNumber(cells[ageAt] ?? ""));
    return lines.map((cells) => (lacksAges ? cells.toSpliced(ageAt, 0, null) : cells));
  }

  function paste(event) {
    const [place, text] = [placeOf(event.target), event.clipboardData.getData("text")];
    if (!place || !/[\t\r\n]/.test(text)) return;
    event.preventDefault();
    const lines = blockOf(text, place.column);
    const [lastRow, lastPass] = [place.row + lines.length - 1, place.column + Math.max(...lines.map((cells) => cells.length)) - 2];
    if (lastRow > maxRows || lastPass > maxPasses) {
      alert(`Nothing was pasted. A survey can have ${maxRows} rows and ${maxPasses} passes.`);
      return;
    }
    grow(lastRow + 1, lastPass);
    lines.forEach((cells, index) => {
      const inputs = cellsOf(place.row + index);
      cells.forEach((cell, offset) => {
        const input = inputs[place.column + offset];
        if (cell === null) return;
        const age = AGES[cell.toLowerCase().replaceAll(" ", "")];
        input.value = input.options ? (age ?? "all") : cell;
        // An age that we do not know stays in view, where the checks will query it.
        if (input.options && !age) inputs[0].value += ` ${cell}`;
      });
    });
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
