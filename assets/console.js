/** What the console's pages do beyond links and forms. Every page works without it. */

const POLL_MS = 700;
const TYPING_MS = 150;

const all = (selector, within = document) => [...within.querySelectorAll(selector)];

/** A region is left alone while the user has ticked something in it, is selecting text, or has the focus there. */
function isInUse(region) {
  if (region.dataset.live === "always") return false;
  const selection = getSelection();
  return (
    region.querySelector("input:checked, :focus-visible") !== null ||
    (!selection.isCollapsed && region.contains(selection.anchorNode))
  );
}

/** Returns whether all of the page is now as the server has it. */
async function refresh() {
  const response = await fetch(location.href);
  const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
  const changed = document.getElementById("changed");
  if (changed) changed.hidden = fresh.getElementById("changed")?.dataset.version === changed.dataset.version;

  let isWhole = true;
  for (const region of all("[data-live]")) {
    const next = fresh.getElementById(region.id);
    if (!next) location.reload();
    else if (next.outerHTML === region.outerHTML) continue;
    else if (isInUse(region)) isWhole = false;
    else region.replaceWith(next);
  }
  return isWhole;
}

async function stayCurrent(shown) {
  for (let isWhole = true; ; ) {
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    if (document.hidden) continue;
    try {
      const response = await fetch("/pulse", { signal: AbortSignal.timeout(10_000) });
      if (response.status === 401) return location.reload();
      const revision = await response.text();
      const isDue = revision !== shown || !(isWhole || all("[data-live]").some(isInUse));
      if (isDue) [isWhole, shown] = [await refresh(), revision];
      document.getElementById("lost").hidden = true;
    } catch {
      document.getElementById("lost").hidden = false;
    }
  }
}

function showSelection(form) {
  const label = form.querySelector("[data-chosen]");
  const count = all("tbody input:checked", form).length;
  label.dataset.none ??= label.textContent;
  label.textContent = count > 0 ? label.dataset.chosen.replace("{count}", count) : label.dataset.none;
}

async function check(input) {
  const correction = input.closest(".correction");
  const [status, button] = [
    correction.querySelector("[role=status]"),
    correction.querySelector(".suggestion"),
  ];
  const value = input.value.trim();
  const body = new URLSearchParams({ value, type: correction.dataset.type });
  const result = value
    ? await fetch("/check", { method: "POST", body })
        .then((response) => response.json())
        .catch(() => undefined)
    : undefined;
  if (input.value.trim() !== value) return;

  const message = result ? (result.message ?? correction.dataset.passes) : "";
  status.textContent = message.charAt(0).toUpperCase() + message.slice(1);
  status.className = result?.valid ? "passes" : "fails";
  input.setCustomValidity(result?.valid === false ? status.textContent : "");
  if (result?.suggestion) button.value = button.querySelector("code").textContent = result.suggestion;
  button.hidden = !button.value || button.value === value;
}

let typing;
document.addEventListener("input", ({ target }) => {
  if (!target.closest(".correction")) return;
  target.setCustomValidity("");
  clearTimeout(typing);
  typing = setTimeout(() => check(target), TYPING_MS);
});

let isByKeyboard = false;
document.addEventListener("pointerdown", () => {
  isByKeyboard = false;
});

document.addEventListener("change", ({ target }) => {
  const { form, dataset } = target;
  if ("all" in dataset) for (const box of all("tbody input", form)) box.checked = target.checked;
  if (target.closest(".tick")) {
    showSelection(form);
    history.replaceState({ ticked: all("tbody input:checked", form).map(({ value }) => value) }, "");
  }
  if (dataset.most)
    target.setCustomValidity(target.files[0]?.size > Number(dataset.most) ? dataset.tooLarge : "");
  // The arrow keys change a list at each step, so whoever uses them sends the form with its button.
  if (target.matches("[data-at-once] select") && !isByKeyboard) form.requestSubmit();
});

document.addEventListener("click", (event) => {
  const suggestion = event.target.closest(".suggestion");
  if (suggestion) {
    const input = suggestion.parentElement.querySelector("input");
    input.value = suggestion.value;
    input.focus();
    check(input);
  }
  if (event.target.closest("[data-back]") && history.length > 1) {
    event.preventDefault();
    history.back();
  }
});

document.addEventListener("keydown", (event) => {
  isByKeyboard = true;
  if (event.key !== "/" || event.target.closest("input, textarea, select")) return;
  event.preventDefault();
  document.getElementById("search")?.focus();
});

// An address holds only the filters that are set.
document.addEventListener(
  "formdata",
  ({ target, formData }) => {
    if (target.getAttribute("method") === "post") return;
    for (const [name, value] of [...formData]) if (value === "") formData.delete(name);
  },
  { capture: true },
);

// After "Back", a browser would tick the boxes again by their position, in a list that may have changed.
addEventListener("pageshow", () => {
  for (const box of all("tbody .tick input"))
    box.checked = history.state?.ticked?.includes(box.value) ?? false;
  for (const label of all("[data-chosen]")) showSelection(label.closest("form"));
});

if (document.body.dataset.revision) stayCurrent(document.body.dataset.revision);
