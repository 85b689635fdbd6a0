const HEIGHT = 300;
const MARGIN = { top: 10, right: 28, bottom: 44 };
const LETTER_WIDTH = 7;
const FEW_POINTS = 25;
const INK = "#1d232b";
const GREY = "#7d8590";

function chartWidget(chart, colours) {
  let x = [];
  const series = chart.series.map((one, place) => {
    x = one.x ?? x;
    const colour = { dashed: INK, band: GREY }[one.style] ?? colours[place % colours.length];
    return { ...one, x, colour, hidden: false };
  });
  const plot = html("div", { class: "plot" });
  const draw = () => plot.replaceChildren(...drawing(chart, series.filter((one) => !one.hidden), plot.clientWidth));
  const figure = html("figure", { class: "chart" }, html("figcaption", {}, chart.title), plot);
  if (series.length > 1) figure.append(html("div", { class: "legend" }, ...series.map((one) => legendEntry(one, draw))));
  new ResizeObserver(draw).observe(plot);
  return figure;
}

function legendEntry(series, redraw) {
  const attributes = { type: "button", "aria-pressed": "true", title: "Hide or show" };
  const button = html("button", attributes, swatch(series), series.label);
  button.addEventListener("click", () => {
    series.hidden = !series.hidden;
    button.setAttribute("aria-pressed", !series.hidden);
    redraw();
  });
  return button;
}

function swatch(series) {
  return html("span", { class: `swatch ${series.style}`, style: `color: ${series.colour}` });
}

// Each series gets points of {x, y, base}; a bar or a band reaches from base to y.
function withPoints(chart, allSeries, names) {
  const stacks = new Map();
  return allSeries.map((series) => {
    const points = series.y.flatMap((value, place) => {
      const x = names ? names.indexOf(series.x[place]) : series.x[place];
      if (!isNumber(value) || !isNumber(x) || (chart.logY && value <= 0) || (chart.logX && x <= 0)) return [];
      if (series.style === "band") return [{ x, value, base: value, y: series.high[place] }];
      if (series.style !== "stacked") return [{ x, value, base: value, y: value }];
      const stack = `${x} ${value < 0}`;
      const base = stacks.get(stack) ?? 0;
      stacks.set(stack, base + value);
      return [{ x, value, base, y: base + value }];
    });
    return { ...series, points };
  });
}

function scale([low, high], isLog, from, to) {
  const warp = isLog ? Math.log10 : (value) => value;
  return (value) => from + ((warp(value) - warp(low)) / (warp(high) - warp(low))) * (to - from);
}

function padded([low, high], isLog, share) {
  if (isLog) {
    const factor = high > low ? (high / low) ** share : 2;
    return [low / factor, high * factor];
  }
  // A range that is only rounding would be blown up to fill the chart.
  const isFlat = high - low <= 1e-8 * Math.abs(high);
  const room = isFlat ? Math.abs(high) / 10 || 1 : (high - low) * share;
  return [low === 0 && !isFlat ? 0 : low - room, high + room];
}

function ticks([low, high], isLog, count, whole) {
  if (isLog && high > 4 * low) {
    const [first, last] = [Math.floor(Math.log10(low)), Math.ceil(Math.log10(high))];
    const stride = Math.ceil((last - first) / (count + 2));
    const factors = 3 * (last - first) <= count + 4 ? [1, 2, 5] : [1];
    const found = [];
    for (let power = first; power <= last; power += stride) found.push(...factors.map((one) => one * 10 ** power));
    return found.filter((tick) => tick >= low && tick <= high);
  }
  const rough = Math.max((high - low) / count, whole ? 1 : 0);
  const step = [1, 2, 5, 10].map((one) => one * 10 ** Math.floor(Math.log10(rough))).find((one) => one >= rough);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, place) => (first + place) * step);
}

function drawing(chart, shown, width) {
  const allX = shown.flatMap((series) => series.x);
  const names = allX.some((x) => typeof x === "string") ? [...new Set(allX)] : null;
  const series = withPoints(chart, shown, names);
  const points = series.flatMap((one) => one.points);
  if (!points.length || !width) return [html("p", { class: "aside" }, "Nothing to draw.")];

  const yRange = padded(extent(points.flatMap((point) => [point.y, point.base])), chart.logY, 0.05);
  const yTicks = ticks(yRange, chart.logY, 7, points.every((point) => Number.isInteger(point.y)));
  const left = 30 + LETTER_WIDTH * Math.max(...yTicks.map((tick) => formatted(tick, 10).length), 1);
  const [right, bottom] = [width - MARGIN.right, HEIGHT - MARGIN.bottom];
  const xs = allX.filter((x) => isNumber(x) && (x > 0 || !chart.logX));
  const xRange = names ? [-0.5, names.length - 0.5] : padded(extent(xs), chart.logX, 0.01);
  const [toX, toY] = [scale(xRange, chart.logX, left, right), scale(yRange, chart.logY, bottom, MARGIN.top)];

  const picture = svg("svg", { viewBox: `0 0 ${width} ${HEIGHT}`, role: "img", "aria-label": chart.title });
  for (const tick of yTicks) {
    const y = toY(tick);
    picture.append(
      svg("line", { x1: left, x2: right, y1: y, y2: y, class: tick === 0 ? "axis" : "grid" }),
      svg("text", { x: left - 6, y: y + 4, "text-anchor": "end" }, formatted(tick, 10)),
    );
  }
  const xTicks = names
    ? nameTicks(names, right - left)
    : ticks(xRange, chart.logX, (right - left) / 90, xs.every(Number.isInteger)).map((x) => [x, formatted(x)]);
  for (const [x, label] of xTicks) {
    picture.append(
      svg("line", { x1: toX(x), x2: toX(x), y1: bottom, y2: bottom + 4, class: "axis" }),
      svg("text", { x: toX(x), y: bottom + 18, "text-anchor": "middle" }, label),
    );
  }
  const middle = { "text-anchor": "middle", class: "label" };
  const xLabel = chart.xLabel + (chart.logX ? " (log scale)" : "");
  picture.append(
    svg("line", { x1: left, x2: right, y1: bottom, y2: bottom, class: "axis" }),
    svg("text", { ...middle, x: (left + right) / 2, y: HEIGHT - 6 }, xLabel),
    svg("text", { ...middle, transform: `translate(12 ${bottom / 2 + 8}) rotate(-90)` }, clipped(chart.yLabel, 44)),
  );
  const barWidth = names ? Math.min((0.7 * (right - left)) / names.length, 90) : 0;
  picture.append(...series.filter((one) => one.points.length).flatMap((one) => marks(one, toX, toY, barWidth)));
  return [picture, tooltip(picture, series, toX, (x) => (names ? names[x] : `${chart.xLabel} ${formatted(x)}`))];
}

function clipped(text, letters) {
  return text.length > letters ? `${text.slice(0, letters - 1)}…` : text;
}

function nameTicks(names, room) {
  const longest = Math.min(Math.max(...names.map((name) => name.length)), 12);
  const stride = Math.ceil((names.length * (longest + 1) * LETTER_WIDTH) / room);
  const letters = Math.floor((stride * room) / names.length / LETTER_WIDTH);
  return names.map((name, place) => [place, clipped(name, letters)]).filter(([place]) => place % stride === 0);
}

function marks({ style, points, colour }, toX, toY, barWidth) {
  const at = (x, y) => `${toX(x).toFixed(1)} ${toY(y).toFixed(1)}`;
  if (style === "stacked") {
    return points.map(({ x, y, base }) => {
      const box = { x: toX(x) - barWidth / 2, y: toY(Math.max(y, base)), height: Math.abs(toY(y) - toY(base)) };
      return svg("rect", { ...box, width: barWidth, fill: colour });
    });
  }
  if (style === "band") {
    const outline = [...points.map(({ x, y }) => at(x, y)), ...points.map(({ x, base }) => at(x, base)).reverse()];
    return [svg("path", { d: `M${outline.join("L")}Z`, fill: colour, class: "band" })];
  }
  const corners = points.flatMap(({ x, y }, place) =>
    style === "steps" && place ? [at(x, points[place - 1].y), at(x, y)] : [at(x, y)],
  );
  const line = svg("path", { d: `M${corners.join("L")}`, stroke: colour, class: `line ${style}` });
  const dotted = style === "points" || (style !== "dashed" && points.length <= FEW_POINTS) ? points : [];
  const radius = style === "points" ? 5 : 3;
  const dots = dotted.map(({ x, y }) => svg("circle", { cx: toX(x), cy: toY(y), r: radius, fill: colour }));
  return style === "points" ? dots : [line, ...dots];
}

function tooltip(picture, allSeries, toX, describeX) {
  const box = html("div", { class: "tooltip", hidden: "" });
  const cursor = svg("line", { y1: MARGIN.top, y2: HEIGHT - MARGIN.bottom, class: "axis", visibility: "hidden" });
  picture.append(cursor);
  picture.addEventListener("pointermove", (event) => {
    const frame = picture.getBoundingClientRect();
    const distance = (point) => Math.abs(toX(point.x) - (event.clientX - frame.left));
    const nearest = (points) => points.reduce((best, point) => (distance(point) < distance(best) ? point : best));
    const { x } = nearest(allSeries.flatMap((series) => series.points));
    const lines = allSeries.flatMap((series) => {
      const { points, style, label } = series;
      const isMarker = points.length === 2 && points[0].x === points[1].x;
      const point = points.findLast((one) => one.x <= x);
      if (isMarker || !point || points.at(-1).x < x || (style === "stacked" && point.x < x)) return [];
      const figures = style === "band" ? [point.base, point.y] : [point.value];
      return [html("div", {}, swatch(series), `${label}: ${figures.map((one) => formatted(one, 7)).join(" to ")}`)];
    });
    box.replaceChildren(html("b", {}, describeX(x)), ...lines);
    box.style.cssText = toX(x) > frame.width / 2 ? `right: ${frame.width - toX(x) + 10}px` : `left: ${toX(x) + 10}px`;
    box.hidden = false;
    filled(cursor, { x1: toX(x), x2: toX(x), visibility: "visible" }, []);
  });
  picture.addEventListener("pointerleave", () => {
    box.hidden = true;
    cursor.setAttribute("visibility", "hidden");
  });
  return box;
}
