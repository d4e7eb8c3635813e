// With no signal the cached, blank page opens instead of the server's answer. This fills it in.
"use strict";

(() => {
  const [typed, lede] = [new URLSearchParams(location.search), document.getElementById("no-answer")];
  if (!lede || !typed.get("pass1") || document.querySelector(".error-summary")) return;
  const [boxes, texts] = [document.querySelector(".pass-boxes"), []];
  for (let number = 1; typed.has(`pass${number}`); number++) texts.push(typed.get(`pass${number}`));
  while (texts.at(-1) === "") texts.pop();
  for (let number = boxes.children.length + 1; number <= Math.min(texts.length + 1, 20); number++) {
    const box = boxes.appendChild(boxes.lastElementChild.cloneNode(true));
    Object.assign(box.querySelector("label"), { htmlFor: `id_pass${number}`, textContent: `Pass ${number}` });
    Object.assign(box.querySelector("input"), { id: `id_pass${number}`, name: `pass${number}` });
  }
  boxes.querySelectorAll("input").forEach((input, index) => (input.value = texts[index] ?? ""));
  const target = document.getElementById("id_target");
  target.value = typed.get("target") ?? "2";
  const catches = Riverside.catchesIn(texts);
  const complaint = element("p", { className: "notice error" }, "Enter a whole number for each pass, with none left out.");
  lede.replaceWith(catches ? Riverside.card(catches, Number(target.value) || 2) : complaint);
})();
