// Rewrites the opening answer when a price or the threshold moves. It follows verdicts.py.
// `inWords` is that of draw.js.
const { offers, phrases, fewestDraws } = JSON.parse(document.getElementById("offers").textContent);
const levers = document.getElementById("levers");
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const fill = (key, slots) => phrases[key].replace(/\{(\w+)\}/g, (_, name) => slots[name]);
const listed = (names) => [names.slice(0, -1).join(", "), names.at(-1)].filter(Boolean).join(" and ");
const asTyped = (amount) =>
  amount >= 1000 ? Math.round(amount).toLocaleString("en") : amount.toFixed(2).replace(/\.00$/, "");

function interval(byDraw, draws) {
  const sorted = byDraw.filter((_, position) => draws[position] > 0).sort((a, b) => a - b);
  if (sorted.length < fewestDraws) return "";
  const [lower, upper] = [0.025, 0.975].map((share) => {
    const rank = Math.min(Math.max((sorted.length + 1) * share - 1, 0), sorted.length - 1);
    const [below, above] = [sorted[Math.floor(rank)], sorted[Math.ceil(rank)]];
    return inWords(below + (rank % 1) * (above - below));
  });
  return fill("interval", { lower, upper });
}

function judged(offer, threshold) {
  const money = (amount) => `${offer.currency} ${inWords(amount)}`;
  const total = (rest, part) =>
    rest.map((other, draw) => offer.prices.reduce((sum, p) => sum + (p.amount ?? 0) * p[part][draw], other));
  const costs = total(offer.other_cost, "cost");
  const benefits = costs.map((cost, draw) => threshold * offer.qalys[draw] - cost);
  const [cost, qalys, benefit] = [costs, offer.qalys, benefits].map(mean);
  const main = offer.prices.slice(0, 1).find((price) => mean(price.cost) > 0);
  const unpriced = offer.prices.filter((p) => p.amount === null && p !== main).map((p) => p.name);
  const hasPrice = !main || main.amount !== null;
  const breakEven = main ? (main.amount ?? 0) + benefit / mean(main.cost) : 0;
  const budgets = total(offer.other_budget, "budget").map((b, draw) => b + (hasPrice ? 0 : breakEven * main.budget[draw]));
  const budget = mean(budgets);
  const slots = {
    name: offer.title,
    threshold: `${offer.currency} ${asTyped(threshold)}`,
    unpriced: listed(unpriced),
    wins: benefits.filter((each) => each > 0).length,
    draws: benefits.length,
    price: `${offer.currency} ${asTyped(main?.amount ?? 0)}`,
    per: main?.per,
    its_price: offer.its_price,
    break_even: money(breakEven),
    icer: money(cost / qalys),
    years: [...new Set([offer.budget_years[0], offer.budget_years.at(-1)])].join("–"),
    budget: money(Math.abs(budget)) + interval(budgets.map((b) => b * Math.sign(budget)), offer.draws),
  };
  const answer = [];
  if (!main) answer.push(!cost && !qalys ? "same" : benefit > 0 ? "gains" : "loses");
  else if (!hasPrice) answer.push(benefit > 0 ? "unpriced" : "unpriced_never");
  else if (benefit > 0) answer.push(unpriced.length ? "may_be_worth" : "worth");
  else answer.push(breakEven > 0 ? "not_worth" : "never_worth");
  if ((hasPrice || benefit > 0) && offer.budget_years.length && budget) {
    answer.push(hasPrice ? "as_priced" : "at_break_even", budget > 0 ? "adds" : "saves");
  }
  const reasons = [hasPrice && cost > 0 && qalys > 0 ? "icer" : "no_icer"];
  if (hasPrice && benefits.length > 1) reasons.push("chance");
  if (unpriced.length) reasons.push("free");
  return [answer, reasons].map((keys) => keys.map((key) => fill(key, slots)).join(" "));
}

function judgeAll() {
  const boxes = [...levers.querySelectorAll("[type=number]")];
  const isValid = boxes.every((box) => box.validity.valid);
  document.getElementById("lever-fault").hidden = isValid;
  if (!isValid) return;
  const isMoved = (box) => box.value !== box.defaultValue;
  const valueOf = (box) => (box.value === "" ? null : box.valueAsNumber);
  document.getElementById("lever-moved").hidden = !boxes.some(isMoved);
  document.querySelectorAll(".verdict[data-is-priced]").forEach((place, position) => {
    const offer = offers[position];
    const prices = offer.prices.map((price, item) => {
      const box = levers.elements[`price-${position}-${item}`];
      return isMoved(box) ? { ...price, amount: valueOf(box) } : price;
    });
    const { threshold } = levers.elements;
    const [answer, reasons] = judged({ ...offer, prices }, isMoved(threshold) ? valueOf(threshold) : offer.threshold);
    place.querySelector(".answer").textContent = answer;
    place.querySelector(".reasons").textContent = reasons;
  });
}

levers.addEventListener("input", ({ target }) => {
  const pair = target.closest(".lever").querySelectorAll("input");
  pair.forEach((other) => other !== target && (other.value = target.value));
  judgeAll();
});
levers.addEventListener("submit", (event) => event.preventDefault());
levers.addEventListener("reset", () => setTimeout(judgeAll));
addEventListener("pageshow", judgeAll);
