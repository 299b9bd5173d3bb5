// Loads each page in a frame of each width, and lists what a reader would find wrong with it.

function overlap(a, b) {
  const across = Math.min(a.right, b.right) - Math.max(a.left, b.left);
  const down = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
  return across > 0.5 && down > 0.5;
}

function inside(inner, outer) {
  return inner.left >= outer.left - 1 && inner.right <= outer.right + 1 &&
    inner.top >= outer.top - 1 && inner.bottom <= outer.bottom + 1;
}

function* plotFaults(svg) {
  const edge = svg.getBoundingClientRect();
  const marks = [...svg.querySelectorAll(".data path")].map((mark) => mark.getBoundingClientRect());
  if (!marks.some((mark) => mark.width + mark.height > 0)) yield "is empty";
  if (!marks.every((mark) => inside(mark, edge))) yield "has clipped data";
  if (edge.width < 0.6 * svg.viewBox.baseVal.width) yield "is shrunk until it cannot be read";
  const labels = [...svg.querySelectorAll("text")].map((t) => [t.textContent, t.getBoundingClientRect()]);
  for (const [index, [text, box]] of labels.entries()) {
    if (!inside(box, edge)) yield `clips "${text}"`;
    for (const [other, otherBox] of labels.slice(index + 1)) {
      if (overlap(box, otherBox)) yield `has "${text}" over "${other}"`;
    }
  }
}

function* pageFaults(page, width) {
  if (page.documentElement.scrollWidth > width) yield "the page scrolls sideways";
  if (!page.querySelector("h1").textContent) yield "the page has no title";
  if (!page.querySelector(".answer").textContent) yield "the page has no answer";
  const plots = [...page.querySelectorAll("svg")].filter((svg) => svg.getBoundingClientRect().width);
  if (plots.length === 0) yield "the page has no plot";
  for (const svg of plots) {
    for (const fault of plotFaults(svg)) yield `"${svg.ariaLabel}" ${fault}`;
  }
}

function inspect(pages, widths) {
  const frames = pages.flatMap(([name, html]) => widths.map((width) => {
    const frame = Object.assign(document.createElement("iframe"), { width, height: 800, srcdoc: html });
    document.body.append(frame);
    return { name, width, frame };
  }));
  window.addEventListener("load", () => {
    const faults = frames.flatMap(({ name, width, frame }) =>
      [...pageFaults(frame.contentDocument, width)].map((fault) => `${name} at ${width} px: ${fault}`));
    const result = document.createElement("pre");
    result.textContent = [`${frames.length} pages inspected`, ...faults].join("\n");
    document.documentElement.replaceChildren(result);
  });
}
