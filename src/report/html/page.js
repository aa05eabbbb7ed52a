// Draws the listings of one section side by side. Text from programs only ever goes into text nodes.
"use strict";

const SIDES = ["before", "after"];
const MARKS = ["changed", "renamed", "site", "uncovered", "failure"];
const CONTEXT = 3; // unchanged rows kept around a place
const SHORT = 80; // a listing of this many rows is never folded
const CHUNK = 100; // rows that are drawn together, when they come near the screen
const ROW_HEIGHT = 18;
const LONGEST_LINE = 1000; // characters drawn before a reader asks for more

const byId = (id) => document.getElementById(id);
const sections = [...document.querySelectorAll("main > section")];
let section; // the one that is chosen
let shown; // its listings and marks, once they are read
let chunks = [];
let stops = []; // the rows that the arrows step through
let cursor = -1;

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

function button(className, text, action) {
  return Object.assign(element("button", className, text), { onclick: action });
}

/** The first position in a sorted array at which `isEarlier` fails. */
function search(items, isEarlier) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (isEarlier(items[middle])) low = middle + 1;
    else high = middle;
  }
  return low;
}

// Reading a section

async function read(id) {
  const { type, textContent } = byId(id);
  if (type === "application/json") return JSON.parse(textContent);
  const binary = atob(textContent);
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = binary.charCodeAt(at);
  return new Response(new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"))).json();
}

/** The positions of a section's listings: as they are written, and perhaps in the display form. */
const formsOf = (section) => section.dataset.listings.split(",").map((pair) => pair.split(" "));
const formOf = (section) => (byId("written").checked ? 0 : formsOf(section).length - 1);

async function load(section, form) {
  const listings = formsOf(section)[form].map((number) => `listing-${number}`);
  const [view, ...texts] = await Promise.all([`view-${section.id}-${form}`, ...listings].map(read));
  const sides = texts.map((text, side) => {
    const lines = text.split("\n");
    let next = 0;
    const starts = lines.map((line) => (next += line.length + 1) - line.length - 1);
    return { lines, starts, marks: view.sides[side], rowOfLine: [] };
  });
  const rows = pairLines(sides, view.level_lines);
  const rowAt = (side, offset) => side.rowOfLine[search(side.starts, (start) => start <= offset) - 1];
  const starting = (mark) => sides.flatMap((side) => side.marks[mark].map(([start]) => rowAt(side, start)));

  const places = new Map([["no derivation", starting("failure")], ["changes", []]]);
  const passName = section.dataset.label;
  for (const row of places.get("no derivation")) rows[row].labels.set("no derivation", "stuck");
  for (const { side, line, rule } of view.labels) {
    const row = sides[side].rowOfLine[line];
    if (rule || !rows[row].labels.has(passName)) rows[row].labels.set(rule ?? passName, rule ? "rule" : "");
    for (const kind of rule ? ["changes", `rule ${rule}`] : ["changes"]) {
      if (!places.has(kind)) places.set(kind, []);
      places.get(kind).push(row);
    }
  }
  places.set("uncovered", starting("uncovered"));
  for (const [kind, found] of places) places.set(kind, [...new Set(found)].sort((a, b) => a - b));

  const notable = rows.map((row) => row.labels.size > 0);
  for (const side of sides) {
    for (const [start, end] of side.marks.changed) notable.fill(true, rowAt(side, start), rowAt(side, end) + 1);
  }
  return { sides, rows, places, notable, opened: new Uint8Array(rows.length) };
}

/** Rows in which the `level` lines stand side by side. */
function pairLines(sides, level) {
  const rows = [];
  const next = [0, 0];
  for (const until of [...level, sides.map((side) => side.lines.length)]) {
    while (next[0] < until[0] || next[1] < until[1]) {
      const lines = [0, 1].map((side) => (next[side] < until[side] ? next[side]++ : null));
      lines.forEach((line, side) => line !== null && sides[side].rowOfLine.push(rows.length));
      rows.push({ lines, labels: new Map() });
    }
  }
  return rows;
}

// Drawing rows

/** Controls, and marks that would change the order in which the text around them is shown. */
const UNPRINTABLE = /[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu;
const printable = (text) => text.replace(UNPRINTABLE, (c) => `\\u{${c.codePointAt(0).toString(16)}}`);

function drawLine(which, line, longest = LONGEST_LINE) {
  const cell = element("div", `line ${SIDES[which]}`);
  if (line === null) return cell;
  const { lines, starts, marks } = shown.sides[which];
  const text = lines[line].trimStart();
  const indent = lines[line].length - text.length;
  const start = starts[line] + indent;
  const bits = new Uint8Array(Math.min(text.length, longest));
  MARKS.forEach((mark, bit) => {
    const stretches = marks[mark];
    for (let at = search(stretches, ([, end]) => end <= start); stretches[at]?.[0] < start + bits.length; at++) {
      const end = Math.min(stretches[at][1] - start, bits.length);
      for (let unit = Math.max(stretches[at][0] - start, 0); unit < end; unit++) bits[unit] |= 1 << bit;
    }
  });
  const code = element("code");
  for (let from = 0, to = 1; from < bits.length; from = to++) {
    while (bits[to] === bits[from]) to++;
    const classes = MARKS.filter((_, bit) => bits[from] & (1 << bit)).join(" ");
    const part = printable(text.slice(from, to));
    code.append(classes ? element("span", classes, part) : part);
  }
  if (bits.length < text.length) {
    const more = () => cell.replaceWith(drawLine(which, line, longest * 20));
    code.append(button("", `${text.length - bits.length} more characters`, more));
  }
  code.style.setProperty("--indent", indent);
  cell.dataset.line = line + 1;
  cell.append(code);
  return cell;
}

/** An item is one row, or a fold over the rows from `first` until `end`. */
function drawItem({ first, end, folded }) {
  if (folded) {
    return button("fold", `${end - first} unchanged lines`, (event) => {
      const top = event.target.getBoundingClientRect().top;
      shown.opened.fill(1, first, end);
      layOut();
      scrollBy(0, rowElement(first).getBoundingClientRect().top - top);
    });
  }
  const { lines, labels } = shown.rows[first];
  const chips = [...labels].map(([text, kind]) => Object.assign(element("span", `label ${kind}`, text), { title: text }));
  const row = element("div", "row", drawLine(0, lines[0]), element("div", "labels", ...chips), drawLine(1, lines[1]));
  row.id = `row-${first}`;
  return row;
}

const nearScreen = new IntersectionObserver(
  (entries) => entries.forEach((entry) => entry.isIntersecting && fill(entry.target)),
  { rootMargin: "1000px" },
);

function fill(chunk) {
  if (!chunk || chunk.hasChildNodes() || !chunk.isConnected) return;
  chunk.append(...chunk.items.map(drawItem));
  chunk.style.height = "";
}

function layOut() {
  const { rows, notable, opened } = shown;
  const visible = opened.slice().fill(1, 0, byId("whole").checked || rows.length <= SHORT ? rows.length : 0);
  notable.forEach((is, row) => is && visible.fill(1, Math.max(row - CONTEXT, 0), row + CONTEXT + 1));
  const items = [];
  for (let first = 0; first < rows.length; first = items.at(-1).end) {
    let end = first;
    while (end < rows.length && !visible[end]) end++;
    const folded = end - first > CONTEXT;
    items.push({ first, end: folded ? end : first + 1, folded });
  }
  nearScreen.disconnect();
  chunks = [];
  const all = new DocumentFragment();
  for (let at = 0; at < items.length; at += CHUNK) {
    const chunk = Object.assign(element("div"), { items: items.slice(at, at + CHUNK) });
    chunk.style.height = `${chunk.items.length * ROW_HEIGHT}px`;
    chunks.push(all.appendChild(chunk));
    nearScreen.observe(chunk);
  }
  byId("rows").replaceChildren(all);
  chunks.slice(0, 3).forEach(fill);
}

/** Unfolds and draws a row if need be. */
function rowElement(row) {
  const holder = () => search(chunks, (chunk) => chunk.items.at(-1).end <= row);
  if (chunks[holder()].items.some((item) => item.folded && item.first <= row && row < item.end)) {
    shown.opened.fill(1, Math.max(row - CONTEXT, 0), row + 4 * CONTEXT);
    layOut();
  }
  [-1, 0, 1].forEach((offset) => fill(chunks[holder() + offset]));
  return byId(`row-${row}`);
}

// Moving about

function chooseStops() {
  if (!shown) return;
  const wanted = byId("find").value;
  const holds = (row) => row.lines.some((line, side) => line !== null && shown.sides[side].lines[line].includes(wanted));
  stops = wanted ? shown.rows.flatMap((row, at) => (holds(row) ? [at] : [])) : (shown.places.get(byId("kind").value) ?? []);
  cursor = -1;
  byId("position").value = wanted ? `${stops.length} found` : "";
  byId("previous").disabled = byId("next").disabled = stops.length === 0;
}

function move(by) {
  if (!shown || stops.length === 0) return;
  cursor = (Math.max(cursor, by < 0 ? 0 : -1) + by + stops.length) % stops.length;
  document.querySelector(".row.current")?.classList.remove("current");
  const row = rowElement(stops[cursor]);
  row.classList.add("current");
  row.scrollIntoView({ block: "center" });
  byId("position").value = `${cursor + 1} of ${stops.length}`;
}

async function choose(number) {
  const chosen = sections[number - 1];
  if (!chosen || chosen === section) return;
  section = chosen;
  for (const other of sections) other.hidden = other !== chosen;
  for (const it of document.querySelectorAll("[data-section]")) it.classList.toggle("current", it.dataset.section === chosen.id);
  const listed = document.querySelector("#table .current");
  byId("table").scrollTop = listed.offsetTop + 2 * listed.offsetHeight - byId("table").clientHeight;
  byId("section").value = chosen.id;
  byId("earlier").disabled = chosen === sections[0];
  byId("later").disabled = chosen === sections.at(-1);
  SIDES.forEach((side, at) => (byId("files").children[at].textContent = `${side}${chosen.dataset[side] && ":"} ${chosen.dataset[side]}`));
  byId("written").parentElement.hidden = formsOf(chosen).length < 2;
  await list();
}

async function list() {
  const [chosen, form] = [section, formOf(section)];
  shown = null;
  nearScreen.disconnect();
  byId("rows").replaceChildren();
  const loaded = await load(chosen, form).catch((error) => ({ error }));
  if (section !== chosen || form !== formOf(chosen)) return;
  if (loaded.error) return void (byId("remark").textContent = `The listings cannot be shown: ${loaded.error.message}`);
  shown = loaded;
  const kinds = [...shown.places].filter(([, rows]) => rows.length > 0);
  byId("kind").replaceChildren(...kinds.map(([kind, rows]) => new Option(`${kind} (${rows.length})`, kind)));
  byId("kind").hidden = kinds.length === 0;
  byId("remark").textContent = shown.places.get("changes").length ? "" : "The two sides read the same.";
  chooseStops();
  layOut();
  byId("viewer").dataset.shows = chosen.id;
}

/** The fragment names the section, so that a link or the back button leads to it. */
function followFragment() {
  const named = sections[location.hash.slice(1) - 1];
  const first = byId("worst")?.hash.slice(1) ?? document.querySelector("section[data-resized=true]")?.id;
  choose(named?.id ?? first ?? 1);
  named?.scrollIntoView();
}

function go(number) {
  if (sections[number - 1]) location.hash = number;
}

function start() {
  for (const { id, dataset } of sections) byId("section").add(new Option(`${id} ${dataset.name}`, id));
  byId("viewer").hidden = false;
  byId("section").onchange = (event) => go(event.target.value);
  byId("earlier").onclick = () => go(Number(section.id) - 1);
  byId("later").onclick = () => go(Number(section.id) + 1);
  byId("previous").onclick = () => move(-1);
  byId("next").onclick = () => move(1);
  byId("whole").onchange = () => shown && layOut();
  byId("written").onchange = list;
  byId("find").oninput = chooseStops;
  byId("find").addEventListener("keydown", (event) => event.key === "Enter" && move(event.shiftKey ? -1 : 1));
  byId("kind").onchange = () => {
    byId("find").value = "";
    chooseStops();
    move(1);
  };
  byId("table").onclick = (event) => go(event.target.closest("[data-section]")?.dataset.section);
  addEventListener("keydown", (event) => {
    if (event.target.matches?.("select, [type=search]") || event.ctrlKey || event.metaKey) return;
    byId({ n: "next", p: "previous", "[": "earlier", "]": "later" }[event.key])?.click();
  });
  addEventListener("hashchange", followFragment);
  followFragment();
}

if (sections.length > 0) start();
