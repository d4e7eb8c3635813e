// Each species' fish: how many are listed, their histogram, and the break between 0+ and >0+.
"use strict";

const Fish = (() => {
  let suggested = {};

  // Only what the histogram needs. The server reads each line in full.
  function fishIn(text) {
    return text.split("\n").filter((line) => line.trim()).map((whole) => {
      const line = whole.split("#")[0];
      const [, first, last] = line.match(/^ *(\d+)(?:[-–](\d+))?/) ?? [];
      const count = Number(line.match(/(?:^|\s)[x×*] ?(\d+)/i)?.[1] ?? 1);
      return { count, mm: (Number(first) + Number(last ?? first)) / 2, isWild: !/\b(smolts?|adults?|stocked)\b/i.test(line) };
    });
  }

  function shape(tag, attributes, text = "") {
    const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    made.textContent = text;
    return made;
  }

  function chart(measured, low, high, breakMm) {
    const step = [2, 5, 10, 20, 50, 100, 200].find((size) => (high - low) / size <= 45);
    const x = (mm) => `${(100 * (mm - low)) / (high - low)}%`;
    const bins = new Map();
    for (const { mm, count } of measured) {
      const start = breakMm + step * Math.floor((mm - breakMm) / step);
      bins.set(start, (bins.get(start) ?? 0) + count);
    }
    const tallest = Math.max(...bins.values());
    const svg = shape("svg", { class: "lengths", height: 110, "aria-hidden": true });
    for (const [start, count] of bins) {
      const height = (86 * count) / tallest;
      svg.append(shape("rect", { class: start < breakMm ? "fry" : "", x: x(Math.max(start, low)), y: 90 - height, width: x(low + 0.9 * step), height }));
    }
    const every = 10 * Math.ceil((high - low) / 60);
    for (let mm = low; mm < high - every / 3; mm += every) svg.append(shape("text", { x: x(mm), y: 106 }, mm));
    if (breakMm > low && breakMm < high) svg.append(shape("line", { x1: x(breakMm), x2: x(breakMm), y2: 92 }));
    return svg;
  }

  function drawHistogram(row, measured, splits) {
    const [holder, breakBox] = [Grid.panelOf(row).querySelector(".histogram"), box(`row${row}_age_break_mm`)];
    if (!measured.length) return holder.replaceChildren();
    if (!holder.children.length) {
      const oninput = (event) => (breakBox.value = event.target.value);
      const slider = element("input", { type: "range", ariaLabel: `Row ${row}, move the age break`, oninput });
      slider.dataset.skip = "";
      holder.append(shape("svg", {}), slider, element("p", { className: "hint" }));
    }
    const [old, slider, caption] = holder.children;
    const lengths = measured.map(({ mm }) => mm);
    const [low, high] = [10 * Math.floor(Math.min(...lengths) / 10), 10 * Math.floor(Math.max(...lengths) / 10) + 20];
    const breakMm = (splits && Number(breakBox.value)) || 0;
    old.replaceWith(chart(measured, low, high, breakMm));
    Object.assign(slider, { hidden: !splits, min: Math.max(low, 1), max: high, value: breakMm || low });
    const counted = (under) => measured.reduce((total, { mm, count }) => total + (mm < breakMm === under ? count : 0), 0);
    caption.textContent = breakMm
      ? `${counted(true)} under ${breakMm} mm are 0+. ${counted(false)} of ${breakMm} mm or more are >0+. Fish not measured are shared out in proportion.`
      : `Length in millimetres.${splits ? " To split this row by age, set the break." : ""}`;
  }

  function update(row) {
    const [panel, caught] = [Grid.panelOf(row), Grid.boxesOf(`row${row}_pass`)];
    const byPass = Grid.boxesOf(`row${row}_fish`).map((input, index) => {
      const fish = fishIn(input.value);
      const [listed, most] = [fish.reduce((total, { count }) => total + count, 0), Number(caught[index].value) || 0];
      Object.assign(input.nextElementSibling, { textContent: `${listed} of ${most}`, className: listed > most ? "over" : "" });
      return { fish, listed };
    });
    const listed = byPass.reduce((total, pass) => total + pass.listed, 0);
    panel.hidden = !Grid.nameOf(row) && !listed;
    panel.firstElementChild.textContent = `${Grid.nameOf(row) || `Row ${row}`}: ${listed} listed`;
    const measured = byPass.flatMap(({ fish }) => fish).filter(({ mm, isWild }) => mm > 0 && mm <= 5000 && isWild);
    const breakBox = box(`row${row}_age_break_mm`);
    const splits = box(`row${row}_age_class`).value === "all" && !/ (fry|parr|>?0\+)$/i.test(Grid.nameOf(row));
    breakBox.closest("label").hidden = !breakBox.value && !(splits && measured.length);
    drawHistogram(row, measured, splits);
    const mm = suggested[row];
    Object.assign(panel.querySelector(".suggestion"), {
      hidden: !mm || String(mm) === breakBox.value,
      textContent: `Use the suggested break, ${mm} mm`,
      onclick() {
        breakBox.value = mm;
        changed(breakBox);
        breakBox.focus();
      },
    });
  }

  const updateAll = () => Grid.rows().forEach(update);

  form.addEventListener("input", (event) => {
    const panel = event.target.closest(".fish-panel");
    if (panel) update([...panel.parentElement.children].indexOf(panel) + 1);
    else if (event.target.closest("#catch-grid")) updateAll();
  });
  updateAll();

  function suggest(breaks) {
    const differs = JSON.stringify(breaks) !== JSON.stringify(suggested);
    suggested = breaks;
    if (differs) updateAll();
  }

  return { updateAll, suggest };
})();
