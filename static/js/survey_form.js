// Grows the catch grid. The server finds the extra rows and passes by their field names.
"use strict";

const form = document.getElementById("survey-form");
const grid = document.getElementById("catch-grid");

function blankCopy(element, renumber) {
  const copy = element.cloneNode(true);
  copy.querySelectorAll(".error").forEach((message) => message.remove());
  for (const input of copy.querySelectorAll("input, select")) {
    for (const name of ["name", "id", "aria-label"]) {
      input.setAttribute(name, renumber(input.getAttribute(name)));
    }
    input.removeAttribute("aria-invalid");
    input.removeAttribute("aria-describedby");
    input.value = input.options ? input.options[0].value : "";
  }
  element.after(copy);
  return copy;
}

document.getElementById("add-row").addEventListener("click", (event) => {
  const rows = grid.querySelectorAll(".catch-row");
  const number = rows.length + 1;
  const row = blankCopy(rows[rows.length - 1], (text) => text.replace(/\d+/, number));
  row.querySelector("input").focus();
  event.target.disabled = number >= grid.dataset.maxRows;
});

document.getElementById("add-pass").addEventListener("click", (event) => {
  const number = grid.querySelector(".passes").children.length + 1;
  const cells = [...grid.querySelectorAll(".passes")].map((passes) =>
    blankCopy(passes.lastElementChild, (text) => text.replace(/\d+$/, number)),
  );
  cells.forEach((cell) => (cell.querySelector("span").textContent = `Pass ${number}`));
  cells[0].querySelector("input").focus();
  event.target.disabled = number >= grid.dataset.maxPasses;
});

// Spreadsheet users press Enter between values, which must not save half a survey.
form.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !event.target.matches("input, select")) return;
  event.preventDefault();
  const stops = [...form.querySelectorAll("input, select, textarea")].filter((e) => e.offsetParent);
  stops[stops.indexOf(event.target) + 1]?.focus();
});

// A double click would otherwise show the second request's "already stored" error.
let sentAt = -Infinity;
form.addEventListener("submit", (event) => {
  if (event.timeStamp - sentAt < 2000) event.preventDefault();
  else sentAt = event.timeStamp;
});
