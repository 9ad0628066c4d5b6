// Draws the server's state, and sends it what the operator does.

import { endsScan, listen } from "./scanner.js";
import { post, text } from "./shared.js";
import { card, slotName } from "./slot.js";

const POLL_MS = 300;
const PATIENCE_MS = 4000;
const NAME_IDLE_MS = 10000;

const element = (id) => document.getElementById(id);
const write = (id, words) => (element(id).textContent = words);
const [scan, operator] = [element("scan"), element("operator")];
let state = null;
let cards = [];
let queue = Promise.resolve();

function notify(words) {
  write("notice", words ?? "");
  element("notice").hidden = !words;
}

function drawShift(shift) {
  element("shift").hidden = !shift;
  element("no-shift").hidden = Boolean(shift);
  if (!shift) return;
  for (const key of ["since", "offset", "units", "passed"]) write(key, shift[key]);
  write("yield", shift.units ? `${shift.first_pass_percent.toFixed(1)} %` : "–");
}

function draw(fresh) {
  state = fresh;
  element("lost").hidden = true;
  element("virtual").hidden = !state.is_virtual;
  write("station", state.station);
  write("device", state.device);
  if (document.activeElement !== operator) operator.value = state.operator;
  operator.classList.toggle("missing", !state.operator);
  scan.placeholder = text("page.example", { serial: state.serial_example });
  const invitation = text(state.slots.length > 1 ? "page.scan-slot" : "page.scan", { slot: slotName(state, state.chosen) });
  const busy = state.slots[state.chosen].phase === "testing";
  write("invitation", busy ? text("page.wait") : state.must_choose ? text("page.choose") : invitation);
  write("warnings", state.warnings.join("\n"));
  if (cards.length !== state.slots.length) {
    cards = state.slots.map((_, index) => card(index, (action) => act(() => action)));
    element("slots").replaceChildren(...cards.map(({ root }) => root));
  }
  for (const { draw } of cards) draw(state);
  drawShift(state.shift);
}

// Takes every verdict off the screen: what is in the slots may have changed since.
function forget() {
  cards = [];
  element("slots").replaceChildren();
}

// One call at a time, so that an old answer is never drawn over a newer one.
// Gives the new state, or nothing if the server is lost.
function call(path, options = () => ({})) {
  return (queue = queue.then(async () => {
    try {
      const reply = await fetch(path, { ...options(), signal: AbortSignal.timeout(PATIENCE_MS) });
      if (reply.status === 401) location.reload();
      draw(await reply.json());
      return state;
    } catch {
      forget();
      element("shift").hidden = true;
      element("lost").hidden = false;
      return null;
    }
  }));
}

// `action` is called when its turn comes, so a second quick scan sees the slot that follows.
async function act(action) {
  const reply = await call("/api/action", () => post(action()));
  if (!reply) return notify(text("page.unanswered"));
  const inSlot = reply.slots.some((slot) => slot.phase === "refused" && slot.message === reply.refusal);
  notify(inSlot ? null : reply.refusal);
}

async function poll() {
  await call("/api/state");
  setTimeout(poll, POLL_MS);
}

listen(scan, operator, (serial) => act(() => ({ action: "scan", slot: state.must_choose ? null : state.chosen, serial })));

// The name's field hands the focus back by itself, and a label replaces all that is in it.
let idle;
function keepNameOpen() {
  clearTimeout(idle);
  idle = setTimeout(() => scan.focus(), NAME_IDLE_MS);
}
operator.addEventListener("click", () => operator.select());
operator.addEventListener("focus", keepNameOpen);
operator.addEventListener("keydown", (event) => {
  keepNameOpen();
  if (!endsScan(event) || event.isComposing) return;
  event.preventDefault();
  scan.focus();
});
operator.addEventListener("blur", () => {
  clearTimeout(idle);
  const name = operator.value;
  if (name !== state?.operator) act(() => ({ action: "operator", name }));
});

// A page that the browser kept, or hid and slowed, must not come back with an old verdict.
document.addEventListener("visibilitychange", forget);
poll();
