"use strict";

/**
 * @typedef {{name: string, spans: number[][], values: string[]}} Line
 * @typedef {{noun: string, from: number, to: number, lines: Line[]}} Chart
 * @typedef {{measure: string, rows: string[], edges: number[], cells: number[][]}} HeatMap
 * @typedef {{text: string[], x: number, y: number, width: number, height: number}} Reading
 * What lies under the pointer, and the box round it in shares of the plot.
 */

/** @type {(noun: string, first: number, last: number) => string} */
function stretch(noun, first, last) {
  return first === last ? `${noun} ${first}` : `${noun}s ${first} to ${last}`;
}

/** @type {(index: number, length: number) => number} */
function within(index, length) {
  return Math.max(0, Math.min(Math.floor(index), length - 1));
}

/** @type {(chart: Chart, x: number) => Reading} */
function readChart(chart, x) {
  const index = within(chart.from + x * (chart.to - chart.from) + 0.5, Math.floor(chart.to) + 1);
  const text = [];
  let shown = "";
  for (const line of chart.lines) {
    const k = line.spans.findIndex((span) => span[1] >= index);
    if (k >= 0) {
      const where = stretch(chart.noun, line.spans[k][0], line.spans[k][1]);
      text.push(...(where === shown ? [] : [where]), `${line.name}: ${line.values[k]}`);
      shown = where;
    }
  }
  return { text, x: (index - chart.from) / (chart.to - chart.from), y: 0, width: 0.0001, height: 1 };
}

/** @type {(map: HeatMap, x: number, y: number) => Reading} */
function readHeatMap(map, x, y) {
  const rows = map.cells.length;
  const columns = map.cells[0].length;
  const row = within(y * rows, rows);
  const column = within(x * columns, columns);
  const age = map.cells[row][column];
  const steps = stretch("step", map.edges[column], map.edges[column + 1] - 1);
  return {
    text: [map.rows[row], `${steps}: ${age < 0 ? "resting" : `${map.measure} ${age}`}`],
    x: column / columns, y: row / rows, width: 1 / columns, height: 1 / rows,
  };
}

const tip = /** @type {HTMLElement} */ (document.getElementById("tip"));

/** @type {(text: string[], event: PointerEvent) => void} */
function showTip(text, event) {
  tip.textContent = text.join("\n");
  tip.hidden = false;
  tip.style.left = "0";
  const room = document.documentElement.clientWidth - tip.offsetWidth - 6;
  const above = event.clientY - tip.offsetHeight - 12;
  tip.style.left = `${Math.max(0, Math.min(event.clientX + 12, room))}px`;
  tip.style.top = `${above < 0 ? event.clientY + 18 : above}px`;
}

for (const figure of document.querySelectorAll("figure")) {
  const plot = /** @type {SVGElement} */ (figure.querySelector(".plot > svg"));
  const cursor = /** @type {SVGElement} */ (figure.querySelector(".cursor"));
  const data = JSON.parse(figure.querySelector("script")?.textContent ?? "");
  /** @type {(event: PointerEvent) => void} */
  const show = (event) => {
    const box = plot.getBoundingClientRect();
    const x = (event.clientX - box.left) / box.width;
    const y = (event.clientY - box.top) / box.height;
    const { text, ...frame } = figure.classList.contains("heat") ? readHeatMap(data, x, y) : readChart(data, x);
    for (const [name, share] of Object.entries(frame)) {
      cursor.setAttribute(name, `${100 * share}%`);
    }
    showTip(text, event);
  };
  const hide = () => {
    tip.hidden = true;
    cursor.setAttribute("height", "0");
  };
  plot.addEventListener("pointermove", show);
  plot.addEventListener("pointerdown", show);
  plot.addEventListener("pointerleave", (event) => event.pointerType === "touch" || hide());
  addEventListener("scroll", hide);
}
