// Shows the values under the mouse or a tap. It reads them back from the lines that are drawn:
// data-name names a line, and data-part says whether it is a flow's east or north part.
// It runs after zoom.js, and uses its `plots`, `page`, `start` and `end`.
const KNOT = 1852 / 3600; // m/s
const REACH = 12; // pixels from a dot or from a line's end, within which it is read
const readout = document.body.appendChild(document.createElement("div"));
readout.id = "readout";
readout.hidden = true;
const cursors = plots.map(({ area }) => {
  const cursor = area.appendChild(document.createElement("div"));
  return Object.assign(cursor, { className: "cursor", hidden: true });
});

// The index and the value of a line's point nearest to a time, or null where the line is broken.
function pointAt(path, time) {
  const { area, width, height } = plots.find((plot) => plot.area.contains(path));
  const x = (width * (time - logStart)) / (logEnd - logStart);
  const reach = (REACH * width * (end - start)) / (logEnd - logStart) / area.clientWidth;
  const points = pointsOf(path);
  let [nearest, isCovered] = [0, false];
  points.forEach((point, index) => {
    if (Math.abs(point.x - x) < Math.abs(points[nearest].x - x)) nearest = index;
    isCovered ||= point.isJoined && points[index - 1].x <= x && x <= point.x;
  });
  const isNear = Math.abs(points[nearest].x - x) <= (path.matches(".dots") ? reach : reach / 6);
  if (!isCovered && !isNear) return null;
  const { low, high } = area.dataset;
  return { index: nearest, value: high - (points[nearest].y / height) * (high - low) };
}

// As words.py words a flow. A reference has no error bar.
function flowInWords(east, north, errorBar) {
  const speed = Math.hypot(east, north);
  const decimals = errorBar >= 0.5 ? 1 : 2;
  const size = `${speed.toFixed(decimals)} m/s (${(speed / KNOT).toFixed(decimals)} kn)`;
  const toward = Math.round((Math.atan2(east, north) * 180) / Math.PI + 360) % 360;
  const way = page.medium === "wind" ? `from ${(toward + 180) % 360}°` : `toward ${toward}°`;
  if (errorBar === undefined) return speed < 0.005 ? size : `${size} ${way}`;
  const bar = `±${errorBar.toFixed(errorBar < 0.01 ? 3 : decimals)}`;
  return speed > errorBar ? `${size} ${way}, ${bar}` : `${size}, ${bar}, no clear direction`;
}

function valuesAt(figure, time) {
  const rows = [];
  const norths = [...figure.querySelectorAll("[data-part=north]")];
  for (const path of figure.querySelectorAll("[data-name]:not([data-part=north])")) {
    const { name, part, unit, decimals } = path.dataset;
    const point = pointAt(path, time);
    if (!point) continue;
    if (part) {
      const north = pointAt(norths.find((other) => other.dataset.name === name), time);
      path.errorBars ??= path.dataset.bars?.split(" ").map((millimetres) => millimetres / 1000);
      rows.push([name, flowInWords(point.value, north.value, path.errorBars?.[point.index])]);
    } else {
      rows.push([name, point.value.toFixed(decimals).replace("-", "−") + unit]);
    }
  }
  return rows;
}

// The readout goes above `top`, clear of a finger, or below `bottom` if there is no room above.
function showReadout(figure, time, x, { top, bottom }) {
  const rows = valuesAt(figure, time).map(([name, value]) => `${name}: ${value}`);
  const lines = [timeLabel(Math.round(time)), ...(rows.length ? rows : ["No value here"])];
  readout.replaceChildren(
    ...lines.map((textContent) => Object.assign(document.createElement("div"), { textContent })),
  );
  readout.hidden = false;
  const room = document.documentElement.clientWidth - readout.offsetWidth - 4;
  const y = top > readout.offsetHeight + 12 ? top - readout.offsetHeight - 12 : bottom + 24;
  readout.style.left = `${Math.max(Math.min(x - readout.offsetWidth / 2, room), 4)}px`;
  readout.style.top = `${y + scrollY}px`;
  for (const cursor of cursors) {
    cursor.hidden = time < start || time > end;
    cursor.style.left = `${(100 * (time - start)) / (end - start)}%`;
  }
}

function hideReadout() {
  for (const element of [readout, ...cursors]) element.hidden = true;
}

function readTimePlot(area, event) {
  const box = area.getBoundingClientRect();
  const time = start + ((event.clientX - box.left) / box.width) * (end - start);
  showReadout(area.closest("figure"), time, event.clientX, box);
}

// The map gives the flow at the time of the nearest arrow or dot.
function readMap(area, event) {
  const toScreen = area.querySelector("svg").getScreenCTM();
  let [nearest, least] = [null, 3 * REACH];
  for (const path of area.querySelectorAll("path[data-time]")) {
    for (const point of pointsOf(path)) {
      const { x, y } = new DOMPoint(point.x, point.y).matrixTransform(toScreen);
      const distance = Math.hypot(x - event.clientX, y - event.clientY);
      if (distance < least) [nearest, least] = [path, distance];
    }
  }
  const figure = document.querySelector("#flow-over-time figure");
  if (!nearest || !figure) return hideReadout();
  const beside = { top: event.clientY - REACH, bottom: event.clientY };
  showReadout(figure, Number(nearest.dataset.time), event.clientX, beside);
}

for (const area of document.querySelectorAll(".timed .area, #map .area")) {
  const read = area.closest("#map") ? readMap : readTimePlot;
  const onPointer = (event) => (event.target.closest("a") ? hideReadout() : read(area, event));
  area.addEventListener("pointermove", onPointer);
  area.addEventListener("pointerup", onPointer);
  area.addEventListener("pointercancel", hideReadout); // the finger is scrolling the page
  area.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && hideReadout());
}
document.addEventListener("pointerdown", hideReadout);
addEventListener("resize", hideReadout);
