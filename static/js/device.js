// The sheets that this device holds for the user who is logged in, and sending them on.
// A sheet is {key, title, action, values, typedAt, state, synced, known}. Its state is "draft",
// "queued" (saved with no signal) or "refused" (out of the queue, until it is checked and saved again).
"use strict";

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const Device = (() => {
  const user = document.body.dataset.user;
  const prefix = `fisheries:${user}:`;
  const CACHE = "fisheries";
  const RETRY_MS = 5000;
  const sent = [];
  let listed = [];
  let loggedOut = false;
  let sending = false;

  const read = (key) => JSON.parse(localStorage.getItem(prefix + key));
  const remove = (key) => localStorage.removeItem(prefix + key);
  const all = () => Object.keys(localStorage).filter((name) => name.startsWith(prefix)).map((name) => read(name.slice(prefix.length))).sort((a, b) => b.typedAt - a.typedAt);
  const unsent = () => all().filter((sheet) => sheet.state !== "draft" || !sheet.synced);
  const csrfToken = () => document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1] ?? "";
  const logInAddress = () => `/login/?next=${encodeURIComponent(location.pathname + location.search)}`;

  // False if the device has no room for it.
  function write(sheet) {
    try {
      localStorage.setItem(prefix + sheet.key, JSON.stringify(sheet));
      return true;
    } catch {
      return false;
    }
  }

  // Null if the server cannot be reached.
  async function request(url, { method = "GET", body, headers, waitMs = 15000 } = {}) {
    try {
      const response = await fetch(url, {
        method,
        body: body && new URLSearchParams(body),
        headers: { "X-Requested-With": "fetch", "X-CSRFToken": csrfToken(), ...headers },
        signal: AbortSignal.timeout(waitMs),
      });
      return response.status > 501 ? null : response;
    } catch {
      return null;
    }
  }

  const newKey = () => "xxxxxxxx-xxxx-4xxx-8xxx-xxxxxxxxxxxx".replace(/x/g, () => (crypto.getRandomValues(new Uint8Array(1))[0] % 16).toString(16));

  // `known` holds the times of the versions that the server may have from this device, whichever
  // tab sent them. Any other version is news. The list is changed in place, and also stored.
  function remember(sheet, change = (times) => times) {
    const held = read(sheet.key);
    const known = (sheet.known ??= []);
    known.splice(0, known.length, ...new Set(change([...known, ...(held?.known ?? [])]).sort((a, b) => a - b)));
    known.splice(10, known.length - 60);
    if (held) write({ ...held, known });
    return known;
  }

  // Copies a draft to the server. Its code is "ok", "offline", "log-in", or why it was refused.
  async function sync(sheet) {
    const known = remember(sheet, (times) => [...times, sheet.typedAt]);
    const content = JSON.stringify({ ...sheet, state: "draft", synced: true, known: [sheet.typedAt] });
    const body = { owner: user, title: sheet.title, typed_at_ms: sheet.typedAt, known: JSON.stringify(known), content };
    const response = await request(`/drafts/${sheet.key}/`, { method: "POST", body, waitMs: 8000 });
    if (response?.ok) {
      remember(sheet, (times) => times.filter((time) => time >= sheet.typedAt));
      const now = read(sheet.key);
      if (now?.typedAt === sheet.typedAt) write({ ...now, synced: true });
    }
    if (!response) return { code: "offline" };
    if ([401, 403].includes(response.status)) return { code: "log-in" };
    return response.status === 409 ? response.json() : { code: response.ok ? "ok" : "failed" };
  }

  async function syncClosed(sheet) {
    const { code } = await sync(sheet);
    if (code === "submitted") write({ ...sheet, state: "refused", synced: true });
    if (code !== "diverged") return;
    const key = newKey();
    if (write({ ...sheet, key, values: { ...sheet.values, key }, known: [] })) remove(sheet.key);
  }

  async function discard(key) {
    remove(key);
    listed = listed.filter((draft) => draft.key !== key);
    await request(`/drafts/${key}/`, { method: "DELETE" });
    show();
  }

  // The server saves a sheet once however often it arrives, so a lost reply is safe to retry.
  async function sendQueued(sheet) {
    const options = { method: "POST", body: sheet.values, headers: { "X-Queued": "1" }, waitMs: 120000 };
    const response = await request(sheet.action, options);
    loggedOut = [401, 403].includes(response?.status);
    if (!response || loggedOut || read(sheet.key)?.typedAt !== sheet.typedAt) return;
    if (response.ok) {
      sent.push({ title: sheet.title, url: (await response.json()).url });
      remove(sheet.key);
      listed = listed.filter((draft) => draft.key !== sheet.key);
    } else {
      write({ ...sheet, state: "refused", action: response.status === 404 ? "/surveys/new/" : sheet.action });
    }
  }

  async function sendAll() {
    if (sending) return;
    sending = true;
    try {
      const open = new URLSearchParams(location.search).get("draft");
      const before = JSON.stringify([unsent(), loggedOut]);
      for (const sheet of unsent().reverse()) {
        if (sheet.state === "queued") await sendQueued(sheet);
        else if (!sheet.synced && sheet.key !== open && Date.now() - sheet.typedAt > RETRY_MS) await syncClosed(sheet);
      }
      if (JSON.stringify([unsent(), loggedOut]) !== before) show();
    } finally {
      sending = false;
    }
  }

  function item(sheet, note) {
    const address = `${sheet.action ?? "/surveys/new/"}?draft=${sheet.key}`;
    const onclick = () => confirm(`Discard “${sheet.title}”? This cannot be undone.`) && discard(sheet.key);
    return element("li", {}, element("a", { href: address }, sheet.title), element("span", { className: "muted" }, note), element("button", { type: "button", className: "link danger", onclick }, "Discard"));
  }

  function notice(kind, title, items) {
    if (!items.length) return "";
    return element("div", { className: `notice ${kind}` }, element("strong", {}, title), element("ul", { className: "waiting" }, ...items));
  }

  function show() {
    const open = new URLSearchParams(location.search).get("draft");
    const held = all().filter((sheet) => sheet.key !== open);
    const inState = (state) => held.filter((sheet) => sheet.state === state);
    const logIn = element("a", { href: logInAddress() }, "Log in again to send");
    document.getElementById("unsent").replaceChildren(
      notice("warning", "Waiting to be sent", inState("queued").map((sheet) => item(sheet, loggedOut ? logIn.cloneNode(true) : "Saved on this device"))),
      notice("error", "Not saved yet", inState("refused").map((sheet) => item(sheet, "Open it, check it and save it"))),
      notice("success", "Sent", sent.map(({ title, url }) => element("li", {}, element("a", { href: url }, title)))),
    );
    const elsewhere = listed.filter((draft) => !read(draft.key) && draft.key !== open);
    const when = (sheet) => new Date(sheet.typedAt ?? sheet.typed_at_ms).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });
    const drafts = [...inState("draft"), ...elsewhere].map((sheet) => item(sheet, when(sheet)));
    document.getElementById("drafts")?.replaceChildren(notice("info", "Your drafts", drafts));
  }

  async function listDrafts() {
    const known = all().filter((sheet) => sheet.synced && sheet.state === "draft");
    const response = await request("/drafts/");
    if (!response?.ok) return;
    listed = (await response.json()).drafts;
    for (const sheet of known) {
      // Saved or discarded on another device.
      if (!listed.some((draft) => draft.key === sheet.key) && read(sheet.key)?.typedAt === sheet.typedAt) remove(sheet.key);
    }
    show();
  }

  async function forgetPages() {
    localStorage.removeItem("fisheries-cached-for");
    await window.caches?.delete(CACHE);
  }

  // Gives whether these pages will now open with no signal.
  async function keepOffline(addresses) {
    if (!navigator.serviceWorker) return false;
    await ready;
    const responses = await Promise.all(addresses.map((address) => request(address)));
    if (!responses.every((response) => response?.ok)) return caches.has(CACHE);
    try {
      await navigator.serviceWorker.register("/service-worker.js");
      const texts = await Promise.all(responses.map((response) => response.clone().text()));
      const files = new Set(texts.join().match(/(?<=(?:src|href)=")\/static\/[^"]+/g));
      const cache = await caches.open(CACHE);
      await cache.addAll([...files]);
      await Promise.all(addresses.map((address, index) => cache.put(address, responses[index])));
      for (const old of await cache.keys()) {
        const path = new URL(old.url).pathname;
        if (!files.has(path) && !addresses.includes(path)) await cache.delete(old);
      }
      localStorage.setItem("fisheries-cached-for", user);
      navigator.storage?.persist?.();
      await navigator.serviceWorker.ready;
      return true;
    } catch {
      return false;
    }
  }

  document.querySelector("form.who").addEventListener("submit", async (event) => {
    event.preventDefault();
    const count = unsent().length;
    const warning = `${count} of your sheets ${count === 1 ? "has" : "have"} not been sent. Unsent work stays on this device, hidden from other users, until you log in here again. Log out anyway?`;
    if (count && !confirm(warning)) return;
    all().filter((sheet) => sheet.synced && sheet.state === "draft").forEach((sheet) => remove(sheet.key));
    await forgetPages();
    event.target.elements.csrfmiddlewaretoken.value = csrfToken();
    event.target.submit();
  });

  const ready = localStorage.getItem("fisheries-cached-for") === user ? Promise.resolve() : forgetPages();
  const justSaved = new URLSearchParams(location.search).get("sent");
  if (justSaved) {
    remove(justSaved);
    history.replaceState(null, "", location.pathname);
  }
  show();
  if (document.getElementById("drafts")) listDrafts();
  sendAll();
  setInterval(sendAll, RETRY_MS);
  addEventListener("online", sendAll);
  addEventListener("storage", show);

  return { newKey, read, write, remember, remove, discard, request, sync, show, keepOffline, csrfToken, logInAddress };
})();
