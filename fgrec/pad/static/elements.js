// Building the DOM. Text always goes in as text nodes, never as markup.

const ICONS = {
  pen: "M4 20l1-4.5L16 4.5a2 2 0 013 0l.5.5a2 2 0 010 3L8.5 19zM14 7l3 3",
  eraser: "M9 20l-5-5a1.5 1.5 0 010-2l9-9a1.5 1.5 0 012 0l5 5a1.5 1.5 0 010 2l-9 9zM9 20h11M8 9l7 7",
  select: "M5 4l14 6.5-6 2.5-2.5 6z",
  undo: "M9 5L4 10l5 5M4 10h10a5 5 0 010 10h-3",
  clear: "M4 7h16M9 7V4h6v3M6 7l1 13h10l1-13M10 11v5M14 11v5",
  open: "M3 19V5h6l2 3h8v3M3 19l3-8h16l-3 8z",
  save: "M12 4v11M7 11l5 5 5-5M5 20h14",
  copy: "M9 9h11v11H9zM5 15H4V4h11v1",
  writer: "M12 12a4 4 0 100-8 4 4 0 000 8zM4 20c1-4 4-5 8-5s7 1 8 5",
  close: "M6 6l12 12M18 6L6 18",
  root: "M3 14l3-2 4 8 5-15h6",
};

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== undefined) node.setAttribute(name, value);
  }
  node.append(...children.flat().filter(Boolean));
  return node;
}

export function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export function icon(name) {
  return svg("svg", { class: "fg-icon", viewBox: "0 0 24 24", "aria-hidden": true }, svg("path", { d: ICONS[name] }));
}

export function button(label, onclick, { symbol, ...attributes } = {}) {
  const all = { type: "button", title: label, "aria-label": label, onclick, ...attributes };
  return html("button", all, symbol && icon(symbol), html("span", {}, label));
}

export function typeset(mathml) {
  const math = document.importNode(new DOMParser().parseFromString(mathml, "application/xml").documentElement, true);
  math.setAttribute("displaystyle", "true");
  return math;
}

export function percent(probability) {
  if (probability < 0.005) return "<1%";
  return probability > 0.995 && probability < 1 ? ">99%" : `${Math.round(100 * probability)}%`;
}

export function download(name, content) {
  const href = URL.createObjectURL(new Blob([content]));
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 10000);
}

/** Asks for a file, and calls `use` with its name and its bytes in base 64. */
export function chooseFile(use) {
  const input = html("input", { type: "file" });
  input.onchange = () => {
    const [file] = input.files;
    const reader = new FileReader();
    reader.onload = () => use(file.name, reader.result.split(",")[1] ?? "");
    if (file) reader.readAsDataURL(file);
  };
  input.click();
}

export async function copyText(text) {
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    // Pages served over plain HTTP to another device have no clipboard API.
    const area = document.body.appendChild(html("textarea", {}, text));
    area.select();
    const copied = document.execCommand("copy");
    area.remove();
    if (!copied) throw new Error("The browser does not allow copying here.");
  }
}
