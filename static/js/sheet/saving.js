// Keeping the sheet as it is typed, bringing it back, and saving it with or without a signal.
"use strict";

(() => {
  const PAUSE_MS = 1200;
  const status = document.getElementById("draft-status");
  const keyBox = box("key");
  let [sheet, timer, saving, onDevice] = [null, 0, false, true];

  function say(text, trouble = false, ...more) {
    status.className = trouble ? "trouble" : "";
    status.replaceChildren(text, ...more);
  }

  function useKey(key) {
    keyBox.value = key || Device.newKey();
    history.replaceState(null, "", `${form.getAttribute("action")}?draft=${keyBox.value}`);
  }

  function startAnother() {
    Device.remove(sheet.key);
    sheet = null;
    useKey();
    keep();
    return sync();
  }

  // A sheet that is changed after being queued stays in view until it is saved again.
  function keep(state = (sheet?.state ?? "draft") === "draft" ? "draft" : "refused") {
    if (!keyBox.value) useKey();
    const values = Object.fromEntries([...new FormData(form)].filter(([name, value]) => value && name !== "csrfmiddlewaretoken"));
    const siteLabel = box("site").selectedOptions[0]?.text;
    const place = (values.new_site ? values["site-name"] : values.site && siteLabel.replace(/^[\d.]+ km · /, "").split(" · ")[0]) || "No site yet";
    const title = [place, values.date].filter(Boolean).join(", ").slice(0, 300);
    const typedAt = Math.max(Date.now(), (sheet?.typedAt ?? 0) + 1);
    sheet = { key: keyBox.value, title, siteLabel, action: form.getAttribute("action"), values, typedAt, state, synced: false, known: sheet?.known ?? [] };
    Device.remember(sheet);
    onDevice = Device.write(sheet);
  }

  async function sync() {
    clearTimeout(timer);
    const sent = sheet;
    const { code: outcome, url } = await Device.sync(sent);
    if (outcome === "diverged" && sent === sheet) {
      await startAnother();
      say("This draft was also changed on another device. Both are kept, as two drafts.", true);
      return "ok";
    }
    if (outcome === "submitted" && !saving) {
      const another = element("button", { type: "button", className: "link", onclick: startAnother }, "make this a second survey");
      say("This sheet has been saved already. ", true, element("a", { href: `${url}edit/` }, "Edit that survey"), ", or ", another, ".");
    }
    if (outcome === "ok") say("Draft saved");
    else if (outcome === "offline" && sheet.state === "refused") say("No signal. Save it again to put it back in the queue.", true);
    else if (!onDevice) say("This draft is not saved anywhere: the device is full. Keep this page open.", true);
    else if (outcome === "log-in") say("Your log-in has expired. The draft is safe on this device. ", true, element("a", { href: Device.logInAddress() }, "Log in again"));
    else if (outcome !== "submitted") say(outcome === "offline" ? "No signal. Draft saved on this device" : "Draft saved on this device only");
    if (outcome === "offline" && !saving) timer = setTimeout(sync, 10 * PAUSE_MS);
    return outcome;
  }

  function restore(kept) {
    clearTimeout(timer);
    const numbers = (pattern) => Math.max(0, ...Object.keys(kept.values).map((name) => Number(name.match(pattern)?.[1] ?? 0)));
    Grid.grow(numbers(/^row(\d+)_/), numbers(/(?:pass|fish|marked|recaptured|^minutes|^effort)(\d+)$/));
    form.setAttribute("action", kept.action);
    for (const input of form.querySelectorAll("[name]:is(input, select, textarea):not([name=csrfmiddlewaretoken], [name=owner])")) {
      if (input.type === "checkbox") input.checked = input.name in kept.values;
      else input.value = kept.values[input.name] ?? "";
    }
    // Abundance bands have no boxes on the blank sheet that stands in when there is no signal.
    for (const [name, value] of Object.entries(kept.values)) if (!box(name)) form.append(element("input", { type: "hidden", name, value }));
    for (const row of Grid.rows()) box(`row${row}_age_class`).value ||= "all";
    Sites.choose(kept.values.site, kept.siteLabel);
    sheet = { known: [], ...kept };
    useKey(kept.key);
    document.querySelector("h1").textContent = kept.action.includes("edit") ? "Edit a survey" : "Enter a survey";
    Fish.updateAll();
    Live.refresh();
    say("Draft restored");
  }

  async function open(key) {
    form.inert = true;
    const held = Device.read(key);
    const response = held && !held.synced ? null : await Device.request(`/drafts/${key}/`, { waitMs: 4000 });
    const stored = response?.ok ? await response.json() : null;
    const kept = stored && !(held?.typedAt >= stored.typedAt) ? stored : held;
    form.inert = false;
    if (kept) return restore(kept);
    history.replaceState(null, "", location.pathname);
    say(response ? "That draft has been saved or discarded." : "That draft is not on this device, and there is no signal.", !response);
  }

  function queue() {
    if (!box("date").value.trim() || !(box("site").value || (box("new_site").checked && box("site-name").value.trim()))) {
      return say("Give the site and the date, then save again.", true);
    }
    clearTimeout(timer);
    keep("queued");
    if (!onDevice) return;
    if (navigator.serviceWorker?.controller) return location.assign("/surveys/new/");
    say("Saved on this device. Keep this page open, and it will be sent when the signal returns.");
  }

  form.addEventListener("input", () => {
    keep();
    say("Saving the draft");
    clearTimeout(timer);
    timer = setTimeout(sync, PAUSE_MS);
  });

  // The draft goes first, which shows whether the server can be reached before the page is left.
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (saving) return;
    saving = true;
    keep();
    const outcome = await sync();
    if (["offline", "log-in"].includes(outcome)) {
      saving = false;
      if (outcome === "offline") queue();
      return;
    }
    say("Saving");
    if (event.submitter?.name) form.append(element("input", { type: "hidden", name: event.submitter.name, value: event.submitter.value }));
    box("csrfmiddlewaretoken").value = Device.csrfToken();
    form.setAttribute("action", `${sheet.action}?draft=${sheet.key}`);
    form.submit();
    form.setAttribute("action", sheet.action);
  });

  form.querySelector("a.discard")?.addEventListener("click", async (event) => {
    event.preventDefault();
    clearTimeout(timer);
    await Device.discard(keyBox.value);
    location.assign(event.target.href);
  });
  addEventListener("storage", () => {
    const held = sheet && Device.read(sheet.key);
    if (held?.typedAt > sheet?.typedAt) restore(held); // typed in another tab
  });
  addEventListener("pageshow", () => (saving = false));

  const wanted = new URLSearchParams(location.search).get("draft");
  if ("bound" in form.dataset) {
    sheet = Device.read(keyBox.value);
    useKey(keyBox.value);
    keep();
    sync();
  } else if (/^[0-9a-f-]{36}$/.test(wanted)) open(wanted);
  else keyBox.value = "";
  Device.keepOffline(["/surveys/new/", "/calculators/riverside/", Sites.ADDRESS]).then((ready) => {
    form.dataset.offline = ready;
    if (!status.textContent) say(ready ? "Ready for use with no signal" : "Drafts are saved as you type");
  });
})();
