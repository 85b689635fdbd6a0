const HEIGHT = 300;
const MARGIN = { top: 10, right: 28, bottom: 44 };
const LETTER_WIDTH = 7;
const FEW_POINTS = 25;
const SLANTED = { height: 85, letters: 19, spacing: 16 };
const INK = "#1d232b";
const GREY = "#7d8590";

function chartWidget(chart, colours) {
  let x = [];
  const isAlone = (style) => chart.series.length > 1 && chart.series.filter((one) => one.style === style).length === 1;
  const bands = chart.series.filter((one) => one.style === "band");
  const series = chart.series.map((one, place) => {
    x = one.x ?? x;
    const colour = (isAlone(one.style) && { dashed: INK, band: GREY }[one.style]) || colours[place % colours.length];
    // Each band lies within those before it. In one colour they darken, where two colours would muddy.
    const depth = one.style === "band" ? bands.indexOf(one) + 1 : 0;
    return { ...one, x, colour: depth && bands.length > 1 ? colours[0] : colour, depth, hidden: false };
  });
  const hint = `${chart.title}. The arrow keys read its values.`;
  const plot = html("div", { class: "plot", tabindex: 0, role: "group", "aria-label": hint });
  let isPrinted = false;
  const draw = () => {
    const shown = series.filter((one) => !one.hidden);
    plot.replaceChildren(...drawing(chart, shown, isPrinted ? PAPER_WIDTH : plot.clientWidth, plot));
  };
  plot.addEventListener("paper", (event) => {
    isPrinted = event.detail;
    draw();
  });
  const figure = html("figure", { class: "chart" }, html("figcaption", {}, chart.title), plot);
  const entries = series.filter((one) => one.label).map((one) => legendEntry(one, draw));
  if (series.length > 1) figure.append(html("div", { class: "legend" }, ...entries));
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
  const shade = series.depth ? `; opacity: ${1 - 0.8 ** series.depth}` : "";
  return html("span", { class: `swatch ${series.style}`, style: `color: ${series.colour}${shade}` });
}

// Each series gets points of {x, y, base}; a bar or a band reaches from base to y.
function withPoints(chart, allSeries, names) {
  const stacks = new Map();
  return allSeries.map((series) => {
    const points = series.y.flatMap((value, place) => {
      const x = names ? names.indexOf(series.x[place]) : series.x[place];
      if (!isNumber(value) || !isNumber(x) || (chart.logY && value <= 0) || (chart.logX && x <= 0)) return [];
      if (series.style === "band") return isNumber(series.high[place]) ? [{ x, value, base: value, y: series.high[place] }] : [];
      if (series.style === "bars") return [{ x, value, base: chart.logY ? value : 0, y: value }];
      if (series.style !== "stacked") return [{ x, value, base: value, y: value, place }];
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

function drawing(chart, shown, width, plot) {
  const allX = shown.flatMap((series) => series.x);
  const names = allX.some((x) => typeof x === "string") ? [...new Set(allX)] : null;
  const series = withPoints(chart, shown, names);
  const points = series.flatMap((one) => one.points);
  if (!points.length || !width) return [html("p", { class: "aside" }, "Nothing to draw.")];

  const yRange = padded(extent(points.flatMap((point) => [point.y, point.base])), chart.logY, 0.05);
  const yTicks = ticks(yRange, chart.logY, 7, points.every((point) => Number.isInteger(point.y)));
  const yLabels = tickLabels(yTicks);
  const left = 30 + LETTER_WIDTH * Math.max(...yLabels.map((label) => label.length), 1);
  const right = width - MARGIN.right;
  // Periods can be thinned out, but each other name is needed, and is slanted if there is no room for it.
  const isSlanted = names?.some((name) => !/^\d+$/.test(name) && (String(name).length + 1) * LETTER_WIDTH * names.length > right - left);
  const bottom = HEIGHT - MARGIN.bottom - (isSlanted ? SLANTED.height : 0);
  const xs = allX.filter((x) => isNumber(x) && (x > 0 || !chart.logX));
  const barred = series.filter(({ style }) => style === "bars" || style === "stacked");
  const stops = [...new Set(points.map(({ x }) => x))].sort((a, b) => a - b);
  const spacing = names || stops.length < 2 ? 1 : extent(stops.slice(1).map((x, place) => x - stops[place]))[0];
  const [least, most] = names ? [0, names.length - 1] : extent(xs);
  const xRange = names || barred.length ? [least - spacing / 2, most + spacing / 2] : padded([least, most], chart.logX, 0.01);
  const [toX, toY] = [scale(xRange, chart.logX, left, right), scale(yRange, chart.logY, bottom, MARGIN.top)];

  const picture = svg("svg", { viewBox: `0 0 ${width} ${HEIGHT}`, role: "img", "aria-label": chart.title });
  for (const [place, tick] of yTicks.entries()) {
    const y = toY(tick);
    picture.append(
      svg("line", { x1: left, x2: right, y1: y, y2: y, class: tick === 0 ? "axis" : "grid" }),
      svg("text", { x: left - 6, y: y + 4, "text-anchor": "end" }, yLabels[place]),
    );
  }
  const xTicks = names
    ? nameTicks(names, right - left, isSlanted)
    : ticks(xRange, chart.logX, Math.max((right - left) / 90, 5), xs.every(Number.isInteger)).map((x, place, all) => [x, tickLabels(all)[place]]);
  for (const [x, label] of xTicks) {
    picture.append(
      svg("line", { x1: toX(x), x2: toX(x), y1: bottom, y2: bottom + 4, class: "axis" }),
      isSlanted
        ? svg("text", { transform: `translate(${toX(x) + 4} ${bottom + 12}) rotate(-45)`, "text-anchor": "end" }, label)
        : svg("text", { x: toX(x), y: bottom + 18, "text-anchor": "middle" }, label),
    );
  }
  const middle = { "text-anchor": "middle", class: "label" };
  const xLabel = chart.xLabel + (chart.logX ? " (log scale)" : "");
  picture.append(
    svg("line", { x1: left, x2: right, y1: bottom, y2: bottom, class: "axis" }),
    svg("text", { ...middle, x: width / 2, y: HEIGHT - 6 }, clipped(xLabel, Math.floor(width / 6.2))),
    svg("text", { ...middle, transform: `translate(12 ${(HEIGHT - MARGIN.bottom) / 2 + 8}) rotate(-90)` }, clipped(chart.yLabel, 44)),
  );
  // Bars stand side by side, and all that are stacked in one more place.
  const slots = barred.filter(({ style }) => style === "bars");
  const count = slots.length + (barred.length > slots.length);
  const barWidth = Math.min((0.7 * Math.abs(toX(least + spacing) - toX(least))) / count, 90);
  for (const one of series.filter(({ points }) => points.length)) {
    const offset = ((slots.includes(one) ? slots.indexOf(one) : count - 1) - count / 2) * barWidth;
    picture.append(...(barred.includes(one) ? bars(one, (x) => toX(x) + offset, toY, barWidth) : marks(one, toX, toY)));
  }
  const describeX = (x) => (names ? String(names[x]) : `${chart.xLabel} ${asLabel(x, 9)}`);
  return [picture, tooltip(plot, picture, series, stops, toX, describeX)];
}

// Millions are written short, which leaves a phone room for the chart.
function tickLabels(values) {
  const short = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 10 });
  return values.map((value) => {
    const size = Math.abs(value);
    const full = size < 1e-4 && size ? Number(value.toPrecision(10)).toExponential() : asLabel(value, 10);
    return size >= 1e6 && size < 1e15 ? short.format(value) : full;
  });
}

function clipped(text, letters) {
  return text.length > letters ? `${text.slice(0, letters - 1)}…` : text;
}

function nameTicks(labels, room, isSlanted) {
  const names = labels.map(String);
  const longest = Math.min(Math.max(...names.map((name) => name.length)), 12);
  const stride = Math.ceil((names.length * (isSlanted ? SLANTED.spacing : (longest + 1) * LETTER_WIDTH)) / room);
  const letters = isSlanted ? SLANTED.letters : Math.floor((stride * room) / names.length / LETTER_WIDTH);
  return names.map((name, place) => [place, clipped(name, letters)]).filter(([place]) => place % stride === 0);
}

function bars({ points, colour }, toLeft, toY, width) {
  return points.map(({ x, y, base }) =>
    svg("rect", { x: toLeft(x), y: toY(Math.max(y, base)), height: Math.abs(toY(y) - toY(base)), width, fill: colour }),
  );
}

function marks({ style, points, colour }, toX, toY) {
  const at = (x, y) => `${toX(x).toFixed(1)} ${toY(y).toFixed(1)}`;
  if (style === "band") {
    const outline = [...points.map(({ x, y }) => at(x, y)), ...points.map(({ x, base }) => at(x, base)).reverse()];
    return [svg("path", { d: `M${outline.join("L")}Z`, fill: colour, class: "band" })];
  }
  // A line breaks where a value is missing.
  const follows = (place) => place > 0 && points[place]?.place === points[place - 1].place + 1;
  const path = points.map(({ x, y }, place) =>
    !follows(place) ? `M${at(x, y)}` : style === "steps" ? `L${at(x, points[place - 1].y)}L${at(x, y)}` : `L${at(x, y)}`,
  );
  const line = svg("path", { d: path.join(""), stroke: colour, class: `line ${style}` });
  const isDotted = style === "points" || (style !== "dashed" && points.length <= FEW_POINTS);
  const dotted = points.filter((_, place) => isDotted || !(follows(place) || follows(place + 1)));
  const radius = style !== "points" ? 3 : points.length <= FEW_POINTS ? 5 : 2;
  const dots = dotted.map(({ x, y }) => svg("circle", { cx: toX(x), cy: toY(y), r: radius, fill: colour }));
  return style === "points" ? dots : [line, ...dots];
}

// The values at one of `stops`, which a pointer, a finger or the arrow keys choose.
function tooltip(plot, picture, allSeries, stops, toX, describeX) {
  const box = html("div", { class: "tooltip", role: "status", hidden: "" });
  const cursor = svg("line", { y1: MARGIN.top, y2: HEIGHT - MARGIN.bottom, class: "axis", visibility: "hidden" });
  picture.append(cursor);
  let current = 0;
  const show = (place) => {
    current = Math.min(Math.max(place, 0), stops.length - 1);
    const [x, width] = [stops[current], plot.clientWidth];
    const lines = allSeries.flatMap((series) => {
      const { points, style, label } = series;
      const isMarker = points.length === 2 && points[0].x === points[1].x;
      // Runs are sampled at different rounds, so a dense line is read at its last point before.
      const between = (style === "steps" || (style === "line" && points.length > FEW_POINTS)) && points.at(-1)?.x > x ? points.findLast((one) => one.x < x) : undefined;
      const point = points.findLast((one) => one.x === x) ?? between;
      if (isMarker || !point) return [];
      const figures = (style === "band" ? [point.base, point.y] : [point.value]).map((one) => formatted(one, 7));
      return [html("div", {}, swatch(series), `${label && `${label}: `}${figures.join(" to ")}`)];
    });
    box.replaceChildren(html("b", {}, describeX(x)), ...lines);
    box.style.cssText = toX(x) > width / 2 ? `right: ${width - toX(x) + 10}px` : `left: ${toX(x) + 10}px`;
    box.hidden = false;
    filled(cursor, { x1: toX(x), x2: toX(x), visibility: "visible" }, []);
  };
  const hide = () => {
    box.hidden = true;
    cursor.setAttribute("visibility", "hidden");
  };
  plot.onpointermove = plot.onpointerdown = (event) => {
    const across = event.clientX - plot.getBoundingClientRect().left;
    const distance = (place) => Math.abs(toX(stops[place]) - across);
    show(stops.reduce((best, _, place) => (distance(place) < distance(best) ? place : best), 0));
  };
  // A finger leaves as soon as it is lifted, and the values must stay to be read.
  plot.onpointerleave = (event) => event.pointerType === "mouse" && hide();
  plot.onfocus = () => show(current);
  plot.onblur = hide;
  plot.onkeydown = (event) => {
    const stride = Math.ceil(stops.length / 10);
    const step = { ArrowLeft: -1, ArrowRight: 1, PageUp: -stride, PageDown: stride, Home: -Infinity, End: Infinity }[event.key];
    if (event.key === "Escape") hide();
    if (!step || event.altKey) return;
    event.preventDefault();
    show(current + step);
  };
  return box;
}
