// The address is the only state. The form writes it, the server reads it, and Back restores it.
// `figures`, `draw` and `fitTables` are those of draw.js.
const main = document.querySelector("main");
const form = document.getElementById("inputs");
const boxes = [...form.querySelectorAll("[name]")];
const byId = (id) => document.getElementById(id);
const chooser = byId("upload");
const fieldOf = (box) => box.closest(".field");
const sliderOf = (box) => fieldOf(box).querySelector("[type=range]");
const here = () => new URLSearchParams(location.search);
const isPrice = (box) => fieldOf(box).dataset.role === "price";
let asked = null;
let isConnected = false;
let defaults = {};
let sentTokens = "";
// By the token that stands for each in an address. The tab's history keeps them over a reload.
const chosenFiles = new Map();

async function ask(address) {
  asked = address;
  markStale();
  if (!isConnected) return;
  const fields = new URLSearchParams(address);
  const tokens = [fields, new URLSearchParams(fields.get("pin") ?? "")].map((each) => each.get("upload")).filter(Boolean);
  if (tokens.join() !== sentTokens) {
    const files = await Promise.all(tokens.map(async (token) => [token, await fileOf(token)]));
    if (asked !== address) return;
    Shiny.setInputValue("files", Object.fromEntries(files), { priority: "event" });
    sentTokens = tokens.join();
  }
  Shiny.setInputValue("address", address, { priority: "event" });
}

function fileOf(token) {
  const file = chosenFiles.get(token);
  if (!(file instanceof File)) return null;
  const about = { name: file.name, size: file.size, content: "" };
  if (file.size > Number(main.dataset.largestUpload)) return about;
  return new Promise((resolve) => {
    const reader = new FileReader();
    reader.onload = () => resolve({ ...about, content: reader.result.split("base64,")[1] ?? "" });
    reader.onerror = () => resolve(null);
    reader.readAsDataURL(file);
  });
}

function takeFile(box) {
  const [token, [file]] = [String(Date.now()), box.files];
  if (!file) return;
  chosenFiles.set(token, file);
  go(addressOfForm({ upload: token, intervals: null }));
}

function markStale() {
  const answered = document.querySelector("[data-address]")?.dataset.address;
  const isStale = answered !== undefined && answered !== asked;
  main.classList.toggle("is-stale", isStale);
  byId("stale").hidden = !isStale;
}

function applies(box) {
  const [other, ...values] = JSON.parse(fieldOf(box).dataset.onlyIf ?? "[]");
  return !other || values.includes(form.elements[other].value);
}

// `extras` are the upload, the pin and the wish for intervals: a value sets one, and null drops it.
function addressOfForm(extras = {}) {
  const fields = new URLSearchParams({ screen: main.dataset.screen });
  for (const box of boxes) {
    const text = box.value.trim();
    if (text && text !== box.dataset.default && applies(box)) fields.set(box.name, text);
  }
  for (const name of ["upload", "intervals", "pin"]) {
    const value = name in extras ? extras[name] : here().get(name);
    if (value) fields.set(name, value);
  }
  return fields.toString();
}

function go(address) {
  if (address !== location.search.slice(1)) history.pushState(null, "", `?${address}`);
  follow();
}

function follow() {
  const fields = here();
  for (const box of boxes) box.value = fields.get(box.name) ?? box.dataset.default;
  for (const box of boxes.filter((box) => fields.has(box.name))) {
    for (let part = box; (part = part.parentElement.closest("details")); ) part.open = true;
  }
  byId("unpin").hidden = !fields.has("pin");
  byId("intervals").ariaPressed = fields.has("intervals");
  document.querySelectorAll("nav a").forEach((link) => {
    const country = fields.has("country") ? { country: fields.get("country") } : {};
    link.search = new URLSearchParams({ screen: link.dataset.screen, ...country });
  });
  if (chooser) {
    for (const [token, file] of Object.entries(history.state ?? {})) chosenFiles.has(token) || chosenFiles.set(token, file);
    history.replaceState(Object.fromEntries(chosenFiles), "");
    const file = chosenFiles.get(fields.get("upload"));
    const chosen = new DataTransfer();
    if (file instanceof File) chosen.items.add(file);
    chooser.files = chosen.files;
  }
  showDefaults();
  ask(location.search.slice(1));
}

function showDefaults() {
  for (const box of boxes) {
    const [field, slider, known] = [fieldOf(box), sliderOf(box), defaults[box.name]];
    const isUnused = "isParameter" in field.dataset && !known && !box.value;
    field.hidden = !applies(box) || isUnused;
    if (box.type !== "text") continue;
    const scale = "isPercent" in field.dataset ? 100 : 1;
    if (!box.value || isPrice(box)) {
      const usual = known?.value == null ? box.dataset.blank : Number((scale * known.value).toPrecision(6));
      box.placeholder = usual;
    }
    field.querySelector(".unit").textContent = known?.unit ? `, ${known.unit}` : "";
    field.querySelector(".source")?.replaceChildren((!box.value && known?.source) || "");
    if (!slider || slider.matches(":active")) continue;
    const value = Number(box.value || box.placeholder) || 0;
    if (isPrice(box)) {
      const top = Math.max(known?.top ?? 100, value);
      Object.assign(slider, { max: top, step: (known?.top ?? 100) / 200 });
    }
    slider.value = value;
  }
}

form.addEventListener("submit", (event) => event.preventDefault());
form.addEventListener("input", ({ target }) => {
  if (target.type !== "range") return;
  const box = fieldOf(target).querySelector("[name]");
  box.value = target.value;
  if (isPrice(box)) ask(addressOfForm());
});
form.addEventListener("change", ({ target }) => {
  if (target.type === "file") return takeFile(target);
  const box = fieldOf(target).querySelector("[name]");
  // Another country has another currency.
  if (box.name === "country") boxes.filter(isPrice).forEach((price) => (price.value = ""));
  go(addressOfForm(isPrice(box) ? {} : { intervals: null }));
});

const buttons = {
  pin: () => go(addressOfForm({ pin: addressOfForm({ pin: null }) })),
  unpin: () => (go(addressOfForm({ pin: null })), byId("pin").focus()),
  intervals: () => go(addressOfForm({ intervals: here().has("intervals") ? null : "yes" })),
  afresh: () => go(`screen=${main.dataset.screen}`),
  retry: follow,
};
document.addEventListener("click", (event) => {
  if (Object.hasOwn(buttons, event.target.id)) buttons[event.target.id]();
  if (event.target.matches("a.file")) event.preventDefault(), save(event.target);
});

async function save({ href, download }) {
  const say = (text) => (byId("file-status").textContent = text);
  say("Writing it, which takes a few seconds.");
  const reply = await fetch(href).catch(() => new Response("The app has stopped.", { status: 503 }));
  if (!reply.ok) return say(await reply.text());
  const file = URL.createObjectURL(await reply.blob());
  Object.assign(document.createElement("a"), { href: file, download }).click();
  say("");
}

const watch = (id, then) => new MutationObserver(then).observe(byId(id), { childList: true });
watch("answer", () => {
  defaults = JSON.parse(document.querySelector("[data-defaults]")?.dataset.defaults ?? "{}");
  showDefaults();
  markStale();
  fitTables();
});
watch("comparison", fitTables);
watch("detail", () => {
  const drawn = JSON.parse(document.querySelector("[data-figures]")?.dataset.figures ?? "[]");
  figures.splice(0, figures.length, ...drawn);
  // The answer is painted first.
  requestAnimationFrame(() => setTimeout(draw));
});

addEventListener("popstate", follow);
// A page that Back brings out of the browser's memory has lost its connection.
addEventListener("pageshow", ({ persisted }) => persisted && location.reload());
$(document).on("shiny:connected", () => setTimeout(() => ((isConnected = true), ask(asked))));
$(document).on("shiny:disconnected", () => (byId("stopped").hidden = false));
follow();
