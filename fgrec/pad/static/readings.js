// The typeset readings: a card for each expression, with the alternatives of the one in hand.
import { button, html, percent, typeset } from "./elements.js";

export const DOUBT = 0.8;

export function isDoubtful(symbol) {
  return !symbol.corrected && Math.min(symbol.marginal, symbol.relation_marginal) < DOUBT;
}

function meter(probability) {
  const level = html("i");
  level.style.width = `${100 * probability}%`;
  return html("span", { class: "fg-meter", title: "Posterior probability" }, html("b", {}, level), percent(probability));
}

function details(expression, actions) {
  const [best, ...others] = expression.readings;
  const alternative = (reading) =>
    html(
      "button",
      { type: "button", class: "fg-alternative", title: reading.latex, onclick: () => actions.choose(expression, reading) },
      html("span", { class: "fg-math" }, typeset(reading.mathml)),
      meter(reading.posterior),
    );
  const doubt = (symbol) =>
    button(symbol.text, () => actions.correct(symbol), { class: "fg-chip", title: `Correct ${symbol.label}` });
  const copy = (format, text) =>
    button(format, () => actions.copy(format, text), { symbol: "copy", "aria-label": `Copy as ${format}` });
  const doubtful = expression.symbols.filter(isDoubtful);
  return [
    html("code", {}, best.latex),
    html("div", { class: "fg-row" }, copy("LaTeX", best.latex), copy("MathML", best.mathml), meter(best.posterior)),
    !expression.exact && html("p", {}, "The search was cut short, so a better reading may exist."),
    doubtful.length > 0 && html("div", { class: "fg-row fg-doubts" }, html("h3", {}, "In doubt"), doubtful.map(doubt)),
    others.length > 0 && html("div", { class: "fg-others" }, html("h3", {}, "Alternatives"), others.map(alternative)),
  ];
}

export function readingCards(expressions, current, actions) {
  if (!expressions.length) return [html("p", { class: "fg-empty" }, "What you write appears here, typeset.")];
  return expressions.map((expression) => {
    const [best] = expression.readings;
    const math = html("span", { class: "fg-math" }, typeset(best.mathml));
    const common = { "data-latex": best.latex };
    if (expression === current) {
      return html("article", { class: "fg-card fg-current", ...common }, math, ...details(expression, actions));
    }
    const onclick = () => actions.focus(expression);
    return html("button", { type: "button", class: "fg-card", onclick, ...common }, math, meter(best.posterior));
  });
}
