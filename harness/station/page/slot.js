// One slot's card. Everything from the server is set as text, never as markup.

import { text } from "./shared.js";

// A look is a style, a sign, and the texts of its word and of what to do next.
const STATION_ERROR = ["error", "⚠\uFE0E", "slot.error", "slot.error-advice"];
const STOPPED = ["stopped", "■", "result.aborted", "slot.aborted-advice"];
const OUTCOMES = new Map([
  ["pass", ["pass", "✔\uFE0E", "result.pass", "slot.pass-advice"]],
  ["fail", ["fail", "✘", "result.fail", "slot.fail-advice"]],
  ["marginal", ["marginal", "▲", "result.marginal", "slot.marginal-advice"]],
  ["aborted", STOPPED],
  ["interrupted", STOPPED],
]);

// A pass with any remark must not look like one that ships.
function ending({ outcome, remark }) {
  if (remark === "unanswered") return ["unanswered", "?", "slot.unanswered", "slot.unanswered-advice"];
  if (remark === "known-good" && outcome === "pass") return ["checked", "", "slot.good", "slot.good-advice"];
  if (remark === "known-good" && outcome !== "aborted") return ["error", "⚠\uFE0E", "slot.bad", "slot.bad-advice"];
  if (remark && outcome === "pass") return ["waiting", "", "slot.waiting", "slot.waiting-advice"];
  return OUTCOMES.get(outcome) ?? STATION_ERROR;
}

function look(slot) {
  if (slot.phase === "done") return ending(slot);
  if (slot.phase === "refused") return ["refused", "?", "slot.refused"];
  if (slot.phase === "ready") return ["ready", "", "slot.ready", "slot.ready-advice"];
  if (slot.stopping) return ["testing", "", "slot.stopping", "slot.testing-advice"];
  if (slot.prompt) return ["prompt", "", "slot.prompt"];
  return ["testing", "", "slot.testing", slot.redirected ? "slot.again-advice" : "slot.testing-advice"];
}

// Makes the card of slot `index`, and gives it with the function that draws it.
export function card(index, act) {
  const root = document.querySelector("#slot").content.firstElementChild.cloneNode(true);
  const part = (name) => root.querySelector(name);
  let shown;

  // The second half of a double click would land on whatever came next.
  const press = (name, action) =>
    part(name).addEventListener("click", (event) => event.detail > 1 || act(action()));
  press(".yes", () => ({ action: "answer", prompt: shown.prompt.id, done: true }));
  press(".no", () => ({ action: "answer", prompt: shown.prompt.id, done: false }));
  press(".abort", () => ({ action: "abort", test: shown.id }));
  press(".choose", () => ({ action: "choose", slot: index }));
  press(".clear", () => ({ action: "clear", slot: index }));
  press(".resume", () => ({ action: "resume", slot: index }));
  press(".dead", () => ({ action: "dead", attempt: shown.attempt }));

  function write(name, words) {
    if (part(name).textContent !== (words ?? "")) part(name).textContent = words ?? "";
  }

  function draw(state) {
    const slot = (shown = state.slots[index]);
    const [style, sign, word, advice] = look(slot);
    const place = state.places[index];
    const busy = slot.phase === "testing";
    const several = state.slots.length > 1;
    const next = several && !busy && !state.must_choose && state.chosen === index;
    root.className = `slot ${style}${next ? " chosen" : ""}`;
    write(".name", slotName(state, index));
    write(".sign", sign);
    write(".word", text(word));
    write(".serial", slot.serial);
    write(".message", slot.prompt?.text ?? slot.doing ?? slot.message);
    const isAboutLabel = slot.prompt?.no_fails === false;
    write(".yes", text(isAboutLabel ? "slot.yes-label" : "slot.yes"));
    write(".no", text(isAboutLabel ? "slot.no-test" : "slot.no"));
    write(".advice", advice && text(advice));
    write(".why", place.hold);
    const unseen = several && !busy && place.occupant && place.occupant !== slot.serial;
    const mac = style === "pass" && slot.mac ? `MAC ${slot.mac}` : "";
    write(".mac", unseen ? text("slot.holds", { serial: place.occupant }) : mac);
    Object.assign(part("progress"), { max: slot.total || 1, value: slot.done ?? 0 });
    const query = new URLSearchParams({ serial: slot.serial ?? "" });
    part(".history").href = `/unit?${query}`;
    part(".certificate").href = `/certificate?${query}&attempt=${slot.attempt}`;
    const visible = {
      progress: style === "testing",
      ".answers": slot.prompt,
      ".abort": busy && !slot.stopping,
      ".next": next,
      ".choose": several && !busy && !next,
      ".clear": several && !busy && place.occupant,
      ".hold": !busy && place.hold && (place.is_stopped || place.hold !== slot.message),
      ".resume": place.is_stopped,
      ".dead": style === "unanswered",
      ".history": !busy && slot.serial,
      ".certificate": style === "pass",
    };
    for (const [name, on] of Object.entries(visible)) part(name).hidden = !on;
  }

  return { root, draw };
}

export function slotName(state, index) {
  const name = state.slot_names[index];
  return /^slot/i.test(name) ? name : text("slot.name", { name });
}
