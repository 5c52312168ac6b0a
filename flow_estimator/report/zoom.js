// Zooms all the time plots together. Each is an SVG of the whole log, so zooming moves its viewBox
// and writes its labels again, as time_axis.py and plot.py would.
"use strict";
const page = document.querySelector("main").dataset;
const [logStart, logEnd] = [Number(page.start), Number(page.end)];
const DAY = 86400;
const SHORTEST = Math.min(Math.max(5, (logEnd - logStart) / 2000), logEnd - logStart); // seconds
let [start, end] = [logStart, logEnd];

const plots = [...document.querySelectorAll(".timed .area")].map((area) => {
  const svg = area.querySelector("svg");
  const { width, height } = svg.viewBox.baseVal;
  return { area, svg, width, height, wholeLogLabels: [...area.querySelector(".y").children] };
});

function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10, 20].find((factor) => factor * power >= least);
}

function timeLabel(time) {
  if (page.clock === "utc") {
    const stamp = new Date(time * 1000).toISOString();
    return stamp.slice(logEnd - logStart < DAY ? 11 : 5, 19).replace("T", " ");
  }
  const whole = Math.abs(time);
  const two = (value) => String(Math.floor(value) % 60).padStart(2, "0");
  return `${time < 0 ? "−" : ""}${Math.floor(whole / 3600)}:${two(whole / 60)}:${two(whole)}`;
}

function gridLines(low, high, step, side, label) {
  const lines = [];
  for (let count = Math.ceil(low / step); count * step <= high; count++) {
    const line = document.createElement("div");
    line.style[side] = `${(100 * (count * step - low)) / (high - low)}%`;
    line.appendChild(document.createElement("span")).textContent = label(count * step);
    lines.push(line);
  }
  return lines;
}

// A shape's points in SVG units. A point is joined if a line leads to it from the one before.
function pointsOf(path) {
  path.points ??= [...path.getAttribute("d").replaceAll("h1", "").matchAll(/(M?)(-?\d+) (-?\d+)/g)]
    .map(([, move, x, y]) => ({ x: Number(x), y: Number(y), isJoined: !move }));
  return path.points;
}

// The top and bottom, in SVG units, of what is drawn between left and right. A band counts only as
// far as the plot of the whole log shows it.
function visibleRange(plot, left, right) {
  let [top, bottom] = [Infinity, -Infinity];
  for (const path of plot.svg.querySelectorAll(".line, .dots, .band")) {
    const isBand = path.classList.contains("band");
    for (const point of pointsOf(path)) {
      if (point.x < left || point.x > right) continue;
      const y = isBand ? Math.min(Math.max(point.y, 0), plot.height) : point.y;
      [top, bottom] = [Math.min(top, y), Math.max(bottom, y)];
    }
  }
  const margin = Math.max(0.06 * (bottom - top), 0.01 * plot.height);
  return top <= bottom ? [top - margin, bottom + margin] : [0, plot.height];
}

function draw(plot, isZoomed) {
  const { area, svg, width, height } = plot;
  const [left, right] = [start, end].map((t) => (width * (t - logStart)) / (logEnd - logStart));
  let [top, bottom] = [0, height];
  let labels = plot.wholeLogLabels;
  if (isZoomed && !area.closest(".fixed")) {
    [top, bottom] = visibleRange(plot, left, right);
    const value = (y) => area.dataset.high - (y / height) * (area.dataset.high - area.dataset.low);
    const step = roundStep((value(top) - value(bottom)) / 6);
    const decimals = Math.max(-Math.floor(Math.log10(step)), 0);
    const label = (number) => number.toFixed(decimals).replace("-", "−");
    labels = gridLines(value(bottom), value(top), step, "bottom", label);
  }
  svg.setAttribute("viewBox", `${left} ${top} ${right - left} ${bottom - top}`);
  area.querySelector(".y").replaceChildren(...labels);
  const least = (end - start) / page.labels;
  const days = DAY * Math.max(roundStep(least / DAY), 1);
  const step = page.steps.split(" ").map(Number).find((one) => one >= least) ?? days;
  area.querySelector(".x").replaceChildren(...gridLines(start, end, step, "left", timeLabel));
  for (const mark of area.querySelectorAll(".mark")) {
    const { from, to } = mark.firstChild.dataset;
    const share = ((Number(from) + Number(to)) / 2 - start) / (end - start);
    mark.style.left = `${100 * share}%`;
    mark.hidden = share < 0 || share > 1;
  }
}

function show(middle, length) {
  length = Math.min(Math.max(length, SHORTEST), logEnd - logStart);
  start = Math.max(Math.min(middle - length / 2, logEnd - length), logStart);
  end = start + length;
  const isZoomed = length < logEnd - logStart;
  for (const plot of plots) draw(plot, isZoomed);
  for (const mark of document.querySelectorAll("[data-time]")) {
    const time = Number(mark.dataset.time);
    mark.classList.toggle("faded", isZoomed && (time < start || time > end));
  }
  for (const button of document.querySelectorAll(".zoom button")) {
    button.disabled = button.value === "in" ? length <= SHORTEST : !isZoomed;
  }
}

function selectByDragging(area, press) {
  const box = area.getBoundingClientRect();
  const share = (event) => Math.min(Math.max((event.clientX - box.left) / box.width, 0), 1);
  const selection = area.appendChild(document.createElement("div"));
  selection.className = "selection";
  area.setPointerCapture(press.pointerId);
  area.onpointermove = (event) => {
    selection.style.left = `${100 * Math.min(share(press), share(event))}%`;
    selection.style.width = `${100 * Math.abs(share(event) - share(press))}%`;
  };
  area.onpointerup = area.onpointercancel = (event) => {
    for (const old of area.querySelectorAll(".selection")) old.remove();
    area.onpointermove = area.onpointerup = area.onpointercancel = null;
    if (event.type === "pointercancel" || Math.abs(event.clientX - press.clientX) < 8) return;
    const [from, to] = [press, event].map((one) => start + share(one) * (end - start));
    show((from + to) / 2, Math.abs(to - from));
  };
}

// Each button moves the middle by a part of the length shown, and multiplies that length.
const MOVES = { in: [0, 0.5], out: [0, 2], earlier: [-0.5, 1], later: [0.5, 1], all: [0, Infinity] };
for (const button of document.querySelectorAll(".zoom button")) {
  const [shift, factor] = MOVES[button.value];
  button.onclick = () => show((start + end) / 2 + shift * (end - start), factor * (end - start));
  button.parentElement.hidden = false;
}
for (const { area } of plots) {
  area.onpointerdown = (press) => {
    if (press.button === 0 && !press.target.closest("a")) selectByDragging(area, press);
  };
  area.ondblclick = (click) => click.target.closest("a") || show(start, Infinity);
}
// A link to a turn shows it with as much again on either side, and at least a minute in all.
for (const link of document.querySelectorAll("a[data-from]")) {
  link.onclick = (click) => {
    const [from, to] = [Number(link.dataset.from), Number(link.dataset.to)];
    show((from + to) / 2, Math.max(3 * (to - from), 60));
    if (link.closest(".timed")) click.preventDefault(); // the plot is already in view
  };
}
show(start, Infinity);

// Not every browser opens the folds around the target of a link.
for (const link of document.querySelectorAll("td a:not([data-from])")) {
  link.onclick = () => {
    let fold = document.querySelector(link.hash);
    while ((fold = fold.parentElement.closest("details"))) fold.open = true;
  };
}
